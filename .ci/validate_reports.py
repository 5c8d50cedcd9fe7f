"""Checks reports against docs/report.schema.json with an independent validator."""

import json
import sys
from pathlib import Path

from jsonschema import Draft202012Validator


def main(paths: list[str]) -> None:
    schema = json.loads((Path(__file__).parent.parent / "docs/report.schema.json").read_text())
    Draft202012Validator.check_schema(schema)
    validator = Draft202012Validator(schema)
    for path in paths:
        report = json.loads(Path(path).read_text())
        validator.validate(report)
        report["provenance"]["seed"] = "one"
        if validator.is_valid(report):
            sys.exit("the schema accepts a seed that is not a number")
    print(f"{len(paths)} reports are valid")


if __name__ == "__main__":
    main(sys.argv[1:])
