"""Runs an analysis in this process, without the cache."""

from service.contract.formatting import Display
from service.running import registry, runner


def run(name, found=None, **options):
    """The analysis's Report and its sentence. `found` are sources in place of bundled data."""
    analysis = registry.find(name)
    report = runner.prepare(analysis, options, found).compute()
    sentence = analysis.answer(report, Display.of(report))
    assert "nan" not in sentence
    return report, sentence
