"""Rules that run every study registered with add_study."""


wildcard_constraints:
    study=r"[\w.-]+",


onstart:
    prepare_run()


rule fit_batch:
    """Fit one method to replicates start, ..., stop - 1 of every scenario.

    No source file is an input: {method} ends in a hash of the code and settings behind it.
    """
    output:
        f"{RESULTS}/studies/{{study}}/fits/{{method}}/{{start}}-{{stop}}.npz",
    log:
        f"{RESULTS}/logs/studies/{{study}}/{{method}}/{{start}}-{{stop}}.log",
    conda:
        ENVIRONMENT
    priority: 1
    message:
        "Study {wildcards.study}: fitting {wildcards.method}, replicates [{wildcards.start}, {wildcards.stop})"
    script:
        "scripts/fit_batch.py"


rule summarise_study:
    input:
        study=lambda wildcards: PLANS[wildcards.study].file,
        batches=lambda wildcards: sum(PLANS[wildcards.study].batches.values(), []),
        code=sources(PACKAGE / "studies/reporting/collecting.py"),
    output:
        multiext(f"{RESULTS}/studies/{{study}}/summary", ".csv", ".md", ".tex"),
        multiext(f"{RESULTS}/studies/{{study}}/differences", ".csv", ".md", ".tex"),
        in_report(f"{RESULTS}/studies/{{study}}/summary.html", "summary", "Tables and provenance"),
        rows=f"{RESULTS}/studies/{{study}}/rows.csv",
        record=f"{RESULTS}/studies/{{study}}/study.json",
    log:
        f"{RESULTS}/logs/studies/{{study}}/summarise.log",
    conda:
        ENVIRONMENT
    params:
        replicates=lambda wildcards: PLANS[wildcards.study].replicates,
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
    log:
        f"{RESULTS}/logs/studies/{{study}}/draw.log",
    conda:
        ENVIRONMENT
    message:
        "Study {wildcards.study}: drawing"
    script:
        "scripts/draw_study.py"
