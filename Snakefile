"""Replicate the papers. docs/pipeline.md describes the targets and the settings."""

from snakemake.utils import min_version

min_version("9.27")


include: "workflows/rules/settings.smk"
include: STUDY_RULES / "common.smk"


# The study behind each form of Chan et al.'s Table 1, and the folder of its results.
TABLE_STUDIES = {
    "table1": add_study(shipped("workflows/studies/chan.yaml")),
    "table1_as_printed": add_study(shipped("workflows/studies/chan_as_printed.yaml")),
}


include: STUDY_RULES / "studies.smk"
include: "workflows/rules/papers_common.smk"
include: "workflows/rules/table1.smk"
include: "workflows/rules/papers.smk"


report: "workflows/report/workflow.rst"


rule all:
    default_target: True
    input:
        all_batches() if "chan_2020" in CHOSEN_PAPERS else [],
        rules.claims.output,
        PAPER_TARGETS,
