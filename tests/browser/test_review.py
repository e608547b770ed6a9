import json
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection
from threading import Barrier
from urllib.parse import urlencode, urlsplit

from playwright.sync_api import expect

from ringtrial.evidence.packing import unpack
from ringtrial.evidence.verification import verify
from tests.browser.harness import COMMAND, assert_accessible, environment
from tests.browser.steps import reviewing

DEMO_PASSWORD = "ringtrial-demo"
FORM = "application/x-www-form-urlencoded"


def test_report_is_objected_to_revised_approved_and_checked(demo, visitor, tmp_path):
    member, coordinator = visitor(demo, "panel"), visitor(demo, "coordinator")
    member.set_viewport_size({"width": 768, "height": 1024})
    member.goto("/studies/soundness/")
    screen, pdf = reviewing.read_report(member)
    assert "67.38" in screen and "67.38" in pdf  # ISO 5725-5 table 17 gives 67.4
    picture = member.locator(".document figure img").first
    picture.scroll_into_view_if_needed()
    expect(picture).not_to_have_js_property("naturalWidth", 0)
    member.get_by_text("Comment on 1 Purpose").click()
    member.get_by_label("Your comment on “1 Purpose”").fill("Say who asked for the study.")
    member.get_by_role("button", name="Post the comment").click()
    expect(member.locator(".thread:target")).to_contain_text("Say who asked")
    assert_accessible(member)
    member.get_by_role("link", name="Data behind Figure 1").click()
    member.wait_for_url("**/analysis/**")
    reviewing.sign(member, "I object", reason="The purpose is vague.", password=DEMO_PASSWORD)
    assert_accessible(member)

    coordinator.goto("/studies/soundness/report/")
    coordinator.get_by_role("link", name="Take the report back").click()
    coordinator.get_by_label("Reason").fill("To say who asked.")
    coordinator.get_by_role("button", name="Take it back").click()
    expect(coordinator.get_by_text("The purpose is vague.")).to_be_visible()
    assert_accessible(coordinator)
    coordinator.get_by_role("link", name="Purpose", exact=True).click()
    coordinator.get_by_role("textbox").fill("The committee asked for it.")
    coordinator.get_by_role("button", name="Save").click()
    reviewing.send_report(coordinator)

    reviewing.open_report(member)
    reviewing.open_part(member, "What changed")
    expect(member.locator(".differences ins").first).to_contain_text("committee")
    reviewing.sign(member, password=DEMO_PASSWORD)
    reviewing.open_report(coordinator)
    coordinator.get_by_role("button", name="Close the review and approve").click()
    reviewing.expect_approved(coordinator)
    digest = coordinator.locator(".digest").inner_text()
    assert digest in reviewing.pdf_text(coordinator, "Certificate of signatures")

    with coordinator.expect_download() as download:
        coordinator.get_by_role("link", name="Evidence bundle").click()
    exported = tmp_path / "evidence.zip"
    for arguments in (
        ["export", "soundness", exported, "--data", demo.log.with_name("data")],
        ["verify", exported],
    ):
        done = subprocess.run(
            [COMMAND, *arguments], env=environment(), capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout + done.stderr
    assert digest in done.stdout and exported.read_bytes() == download.value.path().read_bytes()


def test_laboratory_reads_its_feedback_on_a_phone_and_copies_the_statement(demo, visitor):
    page = visitor(demo, "supervisor", phone=True)
    page.goto("/studies/protein/")
    page.get_by_role("link", name="Read the feedback").click()
    expect(page.get_by_text("your laboratory has the code 2")).to_be_visible()
    assert_accessible(page)
    with page.expect_download(timeout=60_000) as download:
        page.get_by_role("link", name="Download as PDF").click()
    assert download.value.path().read_bytes().startswith(b"%PDF-")
    reviewing.open_report(page)
    reviewing.open_part(page, "Precision statement")
    page.context.grant_permissions(["clipboard-read"])
    page.get_by_role("button", name="Copy the statement").click()
    assert "reproducibility limit" in page.evaluate("navigator.clipboard.readText()")


def test_two_last_signers_double_clicking_at_once_approve_once(demo, visitor):
    coordinator, first, second = visitor(demo, "coordinator"), visitor(demo, "panel"), visitor(demo)
    coordinator.goto("/studies/protein/report/1/take-back/")
    coordinator.get_by_label("Reason").fill("To be signed again.")
    coordinator.get_by_role("button", name="Start the amendment").click()
    assert_says_it_is_working(coordinator)
    reviewing.send_report(coordinator)
    second.goto("/studies/protein/")
    second.locator("[name=login]").fill("second-panel@example.org")
    second.locator("[name=password]").fill(DEMO_PASSWORD)
    second.get_by_role("button", name="Sign in").click()
    second.wait_for_url("**/studies/protein/")

    requests = []
    for page in (first, second):
        cookies = {cookie["name"]: cookie["value"] for cookie in page.context.cookies()}
        form = {"meaning": "approve", "password": DEMO_PASSWORD}
        data = urlencode(form | {"csrfmiddlewaretoken": cookies["csrftoken"]})
        headers = {"Cookie": "; ".join(map("=".join, cookies.items())), "Content-Type": FORM}
        requests += [(data, headers)] * 2
    together = Barrier(len(requests))

    def post(request):
        with closing(HTTPConnection(urlsplit(demo.url).netloc)) as connection:
            together.wait()
            connection.request("POST", "/studies/protein/report/2/", *request)
            return connection.getresponse().status

    with ThreadPoolExecutor(len(requests)) as pool:
        assert list(pool.map(post, requests)) == [302] * 4
    reviewing.expect_approved(coordinator)
    with coordinator.expect_download() as download:
        coordinator.get_by_role("link", name="Evidence bundle").click()
    data = download.value.path().read_bytes()
    chain = [json.loads(line) for line in unpack(data)["audit-chain.jsonl"].splitlines()]
    actions = [link["action"] for link in chain if (link["after"] or {}).get("version") == 2]
    assert (actions.count("report.signed"), actions.count("report.approved")) == (2, 1)
    assert verify(data).intact


def assert_says_it_is_working(page):
    """While the page's questions go unanswered, it stays as a slow worker would leave it."""

    def hold(route):
        if "hx-request" not in route.request.headers:
            route.continue_()

    page.route("**/preview/", hold)
    with page.expect_request(lambda request: "hx-request" in request.headers):
        page.get_by_role("link", name="Preview and send").click()
    expect(page.get_by_role("progressbar", name="Making the preview")).to_be_visible()
    page.unroute("**/preview/")  # That lets the held question go.
    expect(page.get_by_role("button", name="Send to the panel")).to_be_visible()
