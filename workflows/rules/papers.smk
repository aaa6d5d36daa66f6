"""The papers' figures, their reports and the ledger. docs/pipeline.md describes them."""

PAPER_TARGETS = []


for paper in map(load_paper, CHOSEN_PAPERS):
    earlier_values = []
    earlier_figures = []

    for job, examples in paper.jobs().items():
        values_file = f"{RESULTS}/papers/{paper.name}/{job}.json"
        figures = [str(file) for file in figure_outputs(paper, examples)]
        pages = report_outputs(paper) if job == paper.name else {}

        rule:
            name:
                job
            input:
                **example_inputs(paper, examples),
                earlier_values=earlier_values,
                # Asked for here, so that a deleted figure is drawn again.
                earlier_figures=earlier_figures,
            output:
                list(figure_outputs(paper, examples)),
                **pages,
                values_file=values_file,
            log:
                f"{RESULTS}/logs/papers/{job}.log",
            conda:
                ENVIRONMENT
            params:
                paper=paper.name,
                examples=[example.name for example in examples],
                code=code_digest(examples),
                most_replicates=most_replicates(examples),
            message:
                f"{paper.title}: {', '.join(example.name for example in examples)}"
            script:
                "../scripts/recompute_examples.py"

        earlier_values = [*earlier_values, values_file]
        earlier_figures = earlier_figures + figures
        PAPER_TARGETS += [*figures, *pages.values(), example_inputs(paper, examples)["tables"]]


rule claims:
    input:
        claims=expand(f"{RESULTS}/papers/{{paper}}/claims.csv", paper=CHOSEN_PAPERS),
        pages=expand(f"{REPORTS}/{{paper}}/README.md", paper=CHOSEN_PAPERS),
        rules=shipped("paper_replication/verdicts.md"),
        code=sources(ROOT / "paper_replication/overview.py", ROOT / "paper_replication/web_page.py"),
    output:
        claims=report(
            f"{RESULTS}/claims.csv",
            caption="../report/claims.rst",
            category="Ledger",
            labels={"item": "Every published claim"},
        ),
        overview=f"{REPORTS}/README.md",
        web_page=f"{RESULTS}/report.html",
    log:
        f"{RESULTS}/logs/papers/claims.log",
    conda:
        ENVIRONMENT
    params:
        most_replicates=MOST_REPLICATES if "chan_2020" in CHOSEN_PAPERS else None,
    message:
        "The ledger of published claims, and report.html"
    script:
        "../scripts/gather_claims.py"


onsuccess:
    conclude()
