"""A check's verdicts as JUnit XML, which CI systems display."""

import re
from xml.etree import ElementTree

from motiontool.experiments.check import Verdict

# XML cannot hold these even escaped.
FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def junit_report(verdicts: list[Verdict]) -> bytes:
    counts = {"tests": str(len(verdicts)), "failures": str(sum(bool(verdict.failures) for verdict in verdicts))}
    root = ElementTree.Element("testsuites", counts)
    suite = ElementTree.SubElement(root, "testsuite", counts, name="motiontool check", errors="0")
    for verdict in verdicts:
        case = ElementTree.SubElement(suite, "testcase", classname=verdict.sequence, name=verdict.algorithm)
        if verdict.failures:
            ElementTree.SubElement(case, "failure", message=verdict.failures[0]).text = "\n".join(verdict.failures)
        elif not verdict.rows:
            ElementTree.SubElement(case, "skipped")
        if remarks := verdict.notes + verdict.warnings:
            ElementTree.SubElement(case, "system-out").text = "\n".join(remarks)
    ElementTree.indent(root)
    text = FORBIDDEN.sub("\ufffd", ElementTree.tostring(root, encoding="unicode"))
    return f'<?xml version="1.0" encoding="utf-8"?>\n{text}\n'.encode()
