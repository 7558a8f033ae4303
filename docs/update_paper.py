"""Reruns the studies, and puts their tables and verdicts into paper.md and their plots into images/.

Usage: python3 docs/update_paper.py [SURFCURV]
"""

import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

DOCS = Path(__file__).parent
# A heading, the table or list below it, and the blank line that keeps the next paragraph out of that.
BLOCK = re.compile(r"^### (.+)\n\n(?:[|-].*\n)*\n?", re.MULTILINE)


def main() -> None:
    surfcurv = sys.argv[1] if len(sys.argv) > 1 else "target/release/surfcurv"
    with tempfile.TemporaryDirectory() as folder:
        printed = subprocess.check_output([surfcurv, "study", "all", "-o", folder], encoding="utf-8")
        for plot in Path(folder).glob("*.svg"):
            shutil.copy(plot, DOCS / "images" / f"study-{plot.name}")
    blocks = {block[1]: block[0] for block in BLOCK.finditer(printed)}
    page = DOCS / "paper.md"
    text = BLOCK.sub(lambda old: blocks.pop(old[1]), page.read_text(encoding="utf-8"))
    if blocks:
        sys.exit(f"paper.md lacks these headings: {', '.join(blocks)}")
    page.write_text(text.rstrip() + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
