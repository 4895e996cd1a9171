"""Prints each assembly's share of lines that any of the Cobertura reports below a folder shows as run."""
import re
import sys
from collections import defaultdict
from pathlib import Path
from xml.etree import ElementTree

hits = defaultdict(lambda: defaultdict(int))
for report in Path(sys.argv[1]).rglob("coverage.cobertura.xml"):
    for assembly in ElementTree.parse(report).iter("package"):
        for code in assembly.iter("class"):
            # Each report's paths start at a folder of its own choosing.
            file = re.sub(r".*Shoal\.[A-Za-z]+/", "", code.get("filename"))
            for line in code.iterfind("lines/line"):
                hits[assembly.get("name")][file, line.get("number")] += int(line.get("hits"))

for name, lines in sorted(hits.items()):
    print(f"  {name} {sum(count > 0 for count in lines.values()) / len(lines):.0%} of {len(lines):,}")
