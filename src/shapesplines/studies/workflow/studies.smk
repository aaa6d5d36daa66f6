"""Rules that run every study that add_study has registered by now."""


wildcard_constraints:
    study=r"[\w.-]+",


onstart:
    prepare_run()


# The next two rules must name their script alike, to the indentation. Snakemake compares that text,
# and would refit a shared job's batches in the next run, when they fall to fit_batch.
if PLANS:

    rule fit_batch:
        """Fit one method to replicates start, ..., stop - 1 of the scenarios that lack them.

        No source file is an input: {method} ends in a hash of the code and settings behind it.
        """
        output:
            f"{RESULTS}/studies/{{study}}/fits/{{method}}/{{start}}-{{stop}}{{part}}.npz",
        log:
            f"{RESULTS}/logs/studies/{{study}}/{{method}}/{{start}}-{{stop}}{{part}}.log",
        wildcard_constraints:
            stop=r"\d+",
            part=r"(?:_\d+)?",
        conda:
            ENVIRONMENT
        priority: 1
        message:
            "Study {wildcards.study}: fitting {wildcards.method}, replicates [{wildcards.start}, {wildcards.stop})"
        script:
            "scripts/fit_batch.py"


# Having no wildcards, these take precedence over fit_batch.
for number, batches in enumerate(shared_jobs(PLANS.values()), start=1):

    rule:
        name:
            f"fit_shared_batches_{number}"
        output:
            batches,
        log:
            shared_job_log(batches),
        conda:
            ENVIRONMENT
        priority: 2
        message:
            shared_job_message(batches)
        script:
            "scripts/fit_batch.py"


rule summarise_study:
    input:
        batches=batches_to_summarise,
        code=sources(PACKAGE / "studies/reporting/collecting.py"),
    output:
        multiext(f"{RESULTS}/studies/{{study}}/summary", ".csv", ".md", ".tex"),
        multiext(f"{RESULTS}/studies/{{study}}/differences", ".csv", ".md", ".tex"),
        multiext(f"{RESULTS}/studies/{{study}}/ranking", ".csv", ".md", ".tex"),
        multiext(f"{RESULTS}/studies/{{study}}/comparison", ".csv", ".md", ".tex", ".html"),
        in_report(f"{RESULTS}/studies/{{study}}/summary.html", "summary", "Comparison of methods"),
        touch(f"{RESULTS}/studies/{{study}}/.summarised"),
        rows=f"{RESULTS}/studies/{{study}}/rows.csv",
        record=f"{RESULTS}/studies/{{study}}/study.json",
    log:
        f"{RESULTS}/logs/studies/{{study}}/summarise.log",
    conda:
        ENVIRONMENT
    params:
        plan=lambda wildcards: PLANS[wildcards.study].fingerprint,
    message:
        "Study {wildcards.study}: summarising"
    script:
        "scripts/summarise_study.py"


rule draw_study:
    input:
        summary=f"{RESULTS}/studies/{{study}}/summary.csv",
        record=f"{RESULTS}/studies/{{study}}/study.json",
        code=sources(PACKAGE / "studies/reporting/figures.py"),
    output:
        in_report(f"{RESULTS}/studies/{{study}}/figures/error.png", "error", "Error by scenario"),
        in_report(f"{RESULTS}/studies/{{study}}/figures/time.png", "time", "Accuracy against time"),
        in_report(
            directory(f"{RESULTS}/studies/{{study}}/figures/bands"),
            "bands",
            "Percentile bands, scenario {number}",
            patterns=["scenario_{number}.png"],
        ),
        f"{RESULTS}/studies/{{study}}/figures/error.pdf",
        f"{RESULTS}/studies/{{study}}/figures/time.pdf",
    log:
        f"{RESULTS}/logs/studies/{{study}}/draw.log",
    conda:
        ENVIRONMENT
    message:
        "Study {wildcards.study}: drawing"
    script:
        "scripts/draw_study.py"
