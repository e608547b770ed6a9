from io import BytesIO
from zipfile import ZipFile

import pytest

from reports.inputs.countries import country_groups
from reports.inputs.storage import loaded
from ringtrial import documents
from studies.actions.addresses import set_address
from studies.actions.laboratories import NewLaboratory, add_laboratories
from studies.addresses import Address
from tests.web.factories import make_study
from tests.web.reports.stages import VALUES, analysed, report_inputs, rows, send, text_of


def locate(cast, *countries):
    for code, country in zip("1234", countries, strict=True):
        address = Address(country=country)
        set_address(actor=cast.coordinator, laboratory=cast.laboratory(code), address=address)


@pytest.mark.parametrize(
    ("countries", "words"),
    [
        (("DE", "FR", "DE", "JP"), "4 laboratories from 3 countries"),
        (("DE", "DE", "DE", "DE"), "4 laboratories from one country"),
        (("DE", "FR", "DE", ""), "4 laboratories from at least 2 countries"),
        (("DE", "", "", ""), "4 laboratories"),
    ],
)
def test_countries_are_counted_as_far_as_known_and_never_named(writing, countries, words):
    locate(writing, *countries)
    text = text_of(report_inputs(writing).document)
    assert text.count(f"by {words} at 2 levels") == 2 and f"in which {words} took part" in text
    assert "Germany" not in text and "DE" not in str(report_inputs(writing).stored)


def test_a_laboratory_without_results_changes_nothing(writing):
    before = report_inputs(writing).fingerprint
    late = [NewLaboratory("Late", address=Address(country="BR"))]
    add_laboratories(actor=writing.coordinator, study=writing.study, laboratories=late)
    after = report_inputs(writing)
    assert after.fingerprint == before and "countries" not in after.stored


def test_no_count_tells_of_the_laboratory_that_a_measurand_or_a_version_lacks():
    cast = make_study(codes=VALUES, measurands=("Lead", "Zinc"))
    for code, values in VALUES.items():
        names = ["Lead"] if code == "4" else ["Lead", "Zinc"]
        cast.report(code, [row | {"measurand": name} for name in names for row in rows(values)])
    locate(cast, "DE", "FR", "DE", "JP")
    report = loaded(send(analysed(cast))).report
    text = text_of(report)
    assert "in which 3 laboratories took part" in text and "2 countries" not in text
    assert text.count("In the study as a whole, 4 laboratories from 3 countries took part.") == 1
    for file, member in (
        (documents.render_docx(report), "word/document.xml"),
        (documents.render_xlsx(report), "xl/sharedStrings.xml"),
    ):
        assert b"4 laboratories from 3 countries" in ZipFile(BytesIO(file)).read(member)
    assert country_groups(cast.study, list("1234")) and not country_groups(cast.study, list("123"))
