from pathlib import Path

from paper_replication import overview, web_page
from paper_replication.ledger import read_claims, write_claims
from shapesplines.files import write_text
from shapesplines.studies.running.logs import logging_to

with logging_to(snakemake.log[0]):
    output = snakemake.output
    claims = [claim for file in snakemake.input.claims for claim in read_claims(Path(file))]
    write_claims(claims, Path(output.claims))
    write_text(output.overview, overview.render(claims, snakemake.params.most_replicates))

    pages = [Path(output.overview)]
    for report in map(Path, snakemake.input.pages):
        pages += [report, *sorted(report.parent.glob("[a-z]*.md"))]
    write_text(output.web_page, web_page.render(pages, Path(output.web_page).parent))
