from pathlib import Path

from paper_replication.chan_2020 import table1
from shapesplines.files import write_text
from shapesplines.plots.style import save_figure
from shapesplines.studies.reporting.pages import page
from shapesplines.studies.reporting.results import read_table
from shapesplines.studies.reporting.tables import write_tables
from shapesplines.studies.running.logs import logging_to

with logging_to(snakemake.log[0]):
    output = snakemake.output
    table = table1.compare(read_table(Path(snakemake.input.summary)), snakemake.input.published)
    readable = table1.readable(table)
    write_tables(Path(output.table), table, readable)
    write_text(output.readable, table1.markdown_page(table))
    write_text(output.page, page(table1.TITLE, table1.caption(table), {"": readable}))
    figure = table1.draw(table)
    save_figure(figure, output.png)
    save_figure(figure, output.pdf)
