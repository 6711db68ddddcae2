import re

from service.documents.contents import gather
from service.documents.exhibit import exhibit_file
from service.running import registry
from tests.service.documents.test_exhibit import FULL


def test_the_fullest_exhibit_prints_on_one_page(browser, tmp_path, monkeypatch):
    monkeypatch.setenv("PREMIA_HOME", str(tmp_path))
    names = dict.fromkeys(("extra_name", "currency", "their_name"), "A long name " * 6)
    options = FULL | names | {"premium_from": "today", "risk_free": 1, "corporate_yield": 19}
    contents = gather(registry.find("valuation"), options)
    with browser.new_page() as page:
        page.set_content(exhibit_file(contents, "html", "http://localhost/").decode())
        for paper in ("A4", "Letter"):
            assert len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) == 1
