import re

from playwright.sync_api import expect

from service.documents.prepared import template_csv
from tests.support import browser as user
from tests.support.servers import settle


def test_the_template_reads_back_and_a_unit_can_be_corrected(visit):
    page = visit("/data")
    template = user.download(page, page.get_by_text("Download a template")).decode()
    user.upload(page, user.text_file("<b>mine.csv", template))
    expect(page.locator("#top")).to_contain_text("“<b>mine.csv” has")
    expect(user.answer(page)).to_contain_text("6.70% a year")
    header, first = (line.split(",") for line in template.splitlines()[:3:2])
    expect(page.locator("table.file")).to_contain_text(first[1][:8])
    page.get_by_label(f"Unit of {header[1]}").select_option("percent")
    expect(page.locator("#top")).to_contain_text("implausible")
    page.get_by_role("button", name="Undo my choices").click()
    expect(user.answer(page)).to_contain_text("6.70% a year")
    prepared = user.download(page, page.get_by_text("Download the prepared series"))
    assert prepared.startswith(b"date,total_return")


def test_a_file_dropped_on_any_page_opens_there_and_a_remedy_is_a_button(visit, shared):
    page = visit("/mle")
    text = (shared / "files/goyal-welch/PredictorData2022.xlsx - Monthly.csv").read_text()
    dragged = page.evaluate_handle(
        """(text) => {
          const dragged = new DataTransfer();
          dragged.items.add(new File([text], "theirs.csv"));
          return dragged;
        }""",
        text,
    )
    page.dispatch_event("h1", "drop", {"dataTransfer": dragged})
    expect(user.answer(page)).to_contain_text("From 1926-01")
    expect(page).to_have_url(re.compile(r"/mle\?data=[0-9a-f]{32}"))
    assert "--" not in user.words(page)
    page.get_by_role("button", name="Build the earlier returns").click()
    expect(user.answer(page)).to_contain_text("From 1871")

    user.go_to(page, "Data")
    page.get_by_label("Role of Rfree").select_option("none")
    expect(page).to_have_url(re.compile("bills_column=none"))
    settle(page)
    page.get_by_label("Role of tbl").select_option("bills")
    expect(page.locator("#top")).to_contain_text("Bills: “tbl”, read as yield a year")


def test_choosing_data_comes_first(browse):
    page = browse("/data", {"width": 1280, "height": 720})
    expect(page.get_by_label("Get the latest: Current US")).to_be_in_viewport()
    page.get_by_role("link", name="Damodaran").click()
    expect(user.answer(page)).to_contain_text("1928")


def test_refused_files_get_a_message_and_leave_nothing(visit, server, tmp_path):
    page = visit("/data")
    before = set(server.home.glob("uploads/*"))
    with page.expect_file_chooser() as opened:
        page.get_by_role("button", name="Upload files").press("Enter")
    opened.value.set_files(user.text_file("notes.txt", "no table here"))
    expect(page.locator("#upload-message")).to_contain_text("No table was found")
    (tmp_path / "huge.csv").write_bytes(b"x" * 25_100_000)
    user.upload(page, tmp_path / "huge.csv")
    expect(page.locator("#upload-message")).to_contain_text("the limit is 25 MB")
    assert set(server.home.glob("uploads/*")) == before


def test_only_the_uploader_renames_and_deletes(visit):
    page = visit("/data")
    page.get_by_text("Paste rows").click()
    user.paste(page, "Rows, with their headings", template_csv().replace(",", "\t"))
    page.get_by_role("button", name="Read the pasted rows").click()
    expect(user.field(page, "Data")).to_have_value("Pasted rows")
    user.enter(page, "Name of the upload", "Ours")
    expect(user.field(page, "Data")).to_have_value("Ours")

    guest = visit(page.url)
    expect(user.field(guest, "Data")).to_have_value("Ours")
    expect(guest.get_by_text("Your uploads")).to_have_count(0)

    page.once("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name="Delete").click()
    expect(page.locator(".problem")).to_contain_text("deleted")


def test_an_upload_is_kept_though_the_user_moves_on(visit):
    page, held = visit("/data"), []
    page.route("**/upload", lambda route: held.append(route))
    with page.expect_request("**/upload"):
        user.upload(page, user.text_file("late.csv", template_csv()))
    user.go_to(page, "Exact MLE")
    held.pop().continue_()
    expect(page.locator("#toast")).to_contain_text("late.csv is now in the list")


def test_a_panel_asks_for_its_series_and_a_second_file_joins(visit, shared):
    page, french = visit("/data"), shared / "files/french"
    user.upload(page, french / "6_Portfolios_2x3.CSV", french / "6_Portfolios_2x3_Wout_Div.CSV")
    expect(user.answer(page)).to_contain_text("Across 6 markets")
    user.go_to(page, "Data")
    expect(page.get_by_role("link", name="Compare them all")).to_be_visible()
    page.get_by_role("button", name="BIG HiBM").click()
    expect(user.answer(page)).to_contain_text("total return")
    page.get_by_label(re.compile("Join to the current data")).check()
    user.upload(page, french / "F-F_Research_Data_Factors_CSV.zip")
    expect(user.answer(page)).to_contain_text("over bills")
    expect(user.field(page, "Series")).to_have_value("BIG HiBM")


def test_corrections_stay_with_their_file_and_typed_figures_with_their_page(visit):
    page = visit("/data")
    user.upload(page, user.text_file("mine.csv", template_csv()))
    expect(user.field(page, "Data")).to_have_value("mine.csv")
    settle(page)
    page.get_by_label("Role of bill_return").select_option("none")
    expect(page).to_have_url(re.compile("bills_column=none"))
    settle(page)
    page.get_by_role("link", name="Damodaran").click()
    expect(user.answer(page)).to_contain_text("1928")
    page.get_by_role("link", name="mine.csv", exact=True).click()
    expect(page).to_have_url(re.compile("bills_column=none"))

    page = visit("/today?tab=inputs&date=2026-06&level=6000")
    user.go_to(page, "Long run")
    user.go_to(page, "Today")
    expect(user.answer(page).first).to_contain_text("June 2026")
