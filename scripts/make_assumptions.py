"""Write the table of assumptions into the manual. Run: make generated"""

import re
from pathlib import Path

import crowdflow

PAGE = Path(__file__).resolve().parents[1] / "docs" / "walking-network.md"


def table() -> str:
    rows = ["| `name` | Value | Unit | Source | Meaning |", "|---|---|---|---|---|"]
    rows += [
        f"| `{row.name}` | {row.value:g} | {row.unit} | {row.source} | {row.meaning} |"
        for row in crowdflow.default_assumptions().itertuples()
    ]
    return "<!-- assumptions -->\n" + "\n".join(rows) + "\n<!-- end -->"


if __name__ == "__main__":
    text = re.sub(r"(?s)<!-- assumptions -->.*?<!-- end -->", table(), PAGE.read_text("utf-8"))
    PAGE.write_text(text, "utf-8")
