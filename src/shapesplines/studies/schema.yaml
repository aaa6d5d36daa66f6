$schema: https://json-schema.org/draft/2020-12/schema
title: A shapesplines study
type: object
additionalProperties: false
required: [replicates, methods]
properties:
  format:
    description: the version of this file's format, which is 1
    const: 1
  name:
    description: the results' folder, in letters, digits, "_", "-" and "."
    type: string
    pattern: '^\w[\w.-]*$'
  description: {type: string}
  extends:
    description: a shipped study or a file, whose keys and stored fits this study takes over
    type: string
  time_limit:
    description: the seconds that one fit may take
    type: number
    exclusiveMinimum: 0
  compare:
    description: the score by which the methods are compared; lower is better
    type: string
  folds:
    description: the number of folds into which real data are split in each repeat
    type: integer
    minimum: 2
  seed: {type: integer, minimum: 0}
  replicates: {type: integer, minimum: 1}
  grid:
    description: the number of equally spaced points at which curves are scored and kept
    type: integer
    minimum: 3
  scenarios:
    description: values for each factor; every combination is run
    type: object
    additionalProperties: false
    required: [truth, n, sigma]
    properties:
      truth: {$ref: "#/$defs/values", items: {$ref: "#/$defs/truth"}}
      error: {$ref: "#/$defs/values", items: {$ref: "#/$defs/choice"}}
      design: {$ref: "#/$defs/values", items: {$ref: "#/$defs/choice"}}
      n: {$ref: "#/$defs/values", items: {type: integer, minimum: 1}}
      sigma: {$ref: "#/$defs/values", items: {$ref: "#/$defs/sigma"}}
      tau: {$ref: "#/$defs/values", items: {$ref: "#/$defs/level"}}
  data:
    description: a label for each real data set, followed by its file and columns
    type: object
    minProperties: 1
    propertyNames: {type: string, minLength: 1}
    additionalProperties:
      description: 'a mapping such as {file: cars.csv, x: weight, y: mpg}'
      type: object
      additionalProperties: false
      required: [x, y]
      properties:
        file: {type: string}
        dataset: {type: string}
        x: {type: [string, integer, array], minItems: 1, items: {type: [string, integer]}}
        y: {type: [string, integer]}
        weights: {type: [string, integer]}
        shape: {}
        tau:
          if: {type: array}
          then: {$ref: "#/$defs/values", items: {$ref: "#/$defs/level"}}
          else: {$ref: "#/$defs/level"}
        encoding: {type: string}
        delimiter: {type: string, minLength: 1, maxLength: 1}
        decimal: {enum: [".", ","]}
        date_format: {type: string}
        sheet: {type: string}
        missing: {type: [string, number, array]}
        header:
          description: the number of the line that names the columns, or "none"
          anyOf: [{type: integer, minimum: 1}, {const: none}]
        skip_lines: {type: [string, integer]}
        keep_lines: {type: [string, integer]}
  methods:
    description: a label for each method, followed by its class under "use" and its arguments
    type: object
    minProperties: 1
    propertyNames: {type: string, minLength: 1}
    additionalProperties:
      description: 'a mapping such as {use: SCSS, shape: increasing}'
      type: object
      required: [use]
      properties:
        use: {type: string}
        skip:
          description: the scenarios to which the method does not apply
          type: object
          additionalProperties: false
          properties: {truth: {}, error: {}, design: {}, n: {}, sigma: {}, tau: {}, data: {}}
  scores:
    description: a list of built-in scores, or a name for each followed by its function
    type: object
    propertyNames: {type: string, pattern: '^[^\W\d]\w*$'}
    additionalProperties: {$ref: "#/$defs/choice"}
$defs:
  values: {type: array, minItems: 1, uniqueItems: true}
  sigma: {type: number, minimum: 0, maximum: 1.0e+300}
  level:
    description: a quantile level between 0 and 1, or "mean"
    anyOf:
      - {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
      - {const: mean}
  choice:
    description: a name, "file.py:function", or a mapping with one of these under "use"
    type: [string, object]
    required: [use]
    properties:
      use: {type: string}
      label: {type: string, minLength: 1}
      quantile: {type: string}
  truth:
    $ref: "#/$defs/choice"
    properties:
      domain: {type: array, items: {type: number}, minItems: 2, maxItems: 2}
      with:
        description: the error, design or sigma that this truth has in place of the study's
        type: object
        additionalProperties: false
        properties:
          error: {$ref: "#/$defs/choice"}
          design: {$ref: "#/$defs/choice"}
          sigma: {$ref: "#/$defs/sigma"}
