from pathlib import Path

from paper_replication.chan_2020 import table1
from shapesplines.files import write_text
from shapesplines.studies.reporting.pages import page
from shapesplines.studies.reporting.tables import to_markdown, write_tables
from shapesplines.studies.running.logs import logging_to

with logging_to(snakemake.log[0]):
    output = snakemake.output
    form = table1.FORMS[snakemake.params.table]
    table = table1.compare(Path(snakemake.input.summary).parent, form.scores)
    readable = table1.readable(table)
    caption = table1.caption(table, form)
    write_tables(Path(output.table), table, readable, repeated=len(table1.ROW_LABELS))
    write_text(output.readable, f"# {form.title}\n\n{caption}\n\n{to_markdown(readable)}")
    write_text(output.page, page(form.title, caption, {"": readable}))
