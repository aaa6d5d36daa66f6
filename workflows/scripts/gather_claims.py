from pathlib import Path

from paper_replication.ledger import read_claims, write_claims
from shapesplines.studies.running.logs import logging_to

with logging_to(snakemake.log[0]):
    claims = [claim for file in snakemake.input.claims for claim in read_claims(Path(file))]
    write_claims(claims, Path(snakemake.output[0]))
