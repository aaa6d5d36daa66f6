$schema: https://json-schema.org/draft/2020-12/schema
title: Settings of the Snakefile, given as --config KEY=VALUE
type: object
additionalProperties: false
properties:
  quick:
    description: run few replicates, and write everything below results/quick
    type: boolean
  results: {description: folder of the untracked outputs, type: string}
  figures: {description: folder of the figures, type: string}
  reports: {description: folder of the papers' reports and readable tables, type: string}
  replicates: {description: the most replicates that any study runs, type: integer, minimum: 1}
  batch: {description: the most replicates in one job, type: integer, minimum: 1}
  papers:
    description: the papers to replicate, as a list
    type: array
    minItems: 1
    items:
      enum: [he_ng_1999, koenker_ng_portnoy_1994, koenker_ng_1991, turlach_1997, chan_2020]
