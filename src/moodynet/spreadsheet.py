"""CSV files that a spreadsheet opens without running anything."""

import re
from pathlib import Path
from typing import Any

import pandas as pd

FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
NUMBER = re.compile(r"-?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Text that would start a formula gets a leading apostrophe; numbers stay as they are."""
    texts = [column for column, kind in table.dtypes.items() if not pd.api.types.is_numeric_dtype(kind)]
    safe = table.copy(deep=False) if texts else table
    for column in texts:
        safe[column] = safe[column].map(_as_text)
    header = [_as_text(column) for column in safe.columns]
    safe.to_csv(path, header=header, index=False, encoding="utf-8", lineterminator="\n")


def _as_text(value: Any) -> Any:
    is_formula = isinstance(value, str) and FORMULA.match(value) and not NUMBER.fullmatch(value)
    return f"'{value}" if is_formula else value
