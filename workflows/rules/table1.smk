"""Chan et al.'s Table 1, as the paper describes it and as it is printed."""

for table, study in TABLE_STUDIES.items():

    rule:
        name:
            f"chan_{table}"
        input:
            summary=f"{study}/summary.csv",
            # Missing if the summary is stale or damaged.
            summarised=f"{study}/.summarised",
            published=shipped("paper_replication/chan_2020/table1_published.csv"),
            code=sources(ROOT / "paper_replication/chan_2020/table1.py"),
        output:
            multiext(f"{RESULTS}/chan/{table}", ".md", ".tex"),
            table=f"{RESULTS}/chan/{table}.csv",
            readable=f"{REPORTS}/chan_2020/{table}.md",
            page=report(
                f"{RESULTS}/chan/{table}.html",
                caption="../report/table1.rst",
                category="Chan et al. (2020)",
                labels={"item": "Table 1", "shows": f"{table}.csv"},
            ),
        log:
            f"{RESULTS}/logs/chan_{table}.log",
        conda:
            ENVIRONMENT
        params:
            table=table,
        message:
            f"Chan et al., Table 1: {table}.csv"
        script:
            "../scripts/table1.py"
