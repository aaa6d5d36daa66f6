"""Reading x, y and weights from files as people save them.

A file becomes rows of cells (`text`, `workbook`), the rows a table with a header (`layout`), the
chosen columns (`columns`) cells without titles and footers (`table`), and those numbers (`numbers`,
`dates`, `times`), from which totals and means are taken out (`summaries`). Each step either knows
what the file means, says in a note what it assumed, or raises a ValueError that names the line and
the option that helps. `observations` runs the steps.
"""
