from datetime import UTC, date, datetime

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from accounts.exceptions import Refused
from accounts.models import User
from jobs.models import Mail
from studies.actions import invitations
from studies.actions.dispatch import record_dispatch
from studies.actions.measurands_and_levels import (
    NewLevel,
    NewMeasurand,
    revise_levels,
    revise_measurands,
)
from studies.actions.plan import revise_plan
from studies.instructions import instructions_for
from studies.models import Role, State, Study
from studies.planning.targets import Targets
from submissions.models import Draft
from tests.web.factories import PASSWORD, signed_in
from tests.web.studies.forms import ONE_RESULT, confirm, confirmed, sample_codes, table, words


def as_coordinator(cast):
    return {"actor": cast.coordinator, "study": cast.study}


def test_levels_can_exchange_names_and_places_and_all_then_get_new_samples(cast):
    one, two = cast.study.levels.all()
    before = sample_codes(cast.study)
    wanted = [NewLevel("1", id=two.pk), NewLevel("New"), NewLevel("2", id=one.pk)]
    confirmed(revise_levels, **as_coordinator(cast), levels=wanted)
    levels = list(cast.study.levels.all())
    assert ([level.name for level in levels], levels[0]) == (["1", "New", "2"], two)
    assert len(sample_codes(cast.study) - before) == 9


def test_a_row_of_another_study_is_not_touched(cast, draft):
    foreign = draft.study.levels.first()
    with pytest.raises(Refused, match="Reload"):
        revise_levels(**as_coordinator(cast), levels=[NewLevel("Mine", id=foreign.pk)])


@pytest.mark.parametrize("submitted", [True, False])
def test_entered_results_keep_their_meaning(cast, submitted):
    if submitted:
        cast.report("1", ONE_RESULT)
    else:
        Draft.objects.create(laboratory=cast.laboratory("1"), fields={"a": "1.0"})
    who, (one, two) = as_coordinator(cast), cast.study.levels.all()
    content = cast.study.measurands.get()
    with pytest.raises(Refused, match="Another unit"):
        revise_measurands(**who, measurands=[NewMeasurand("Content", "g", id=content.pk)])
    with pytest.raises(Refused, match="cannot be renamed"):
        revise_levels(**who, levels=[NewLevel("2", id=one.pk), NewLevel("1", id=two.pk)])
    with pytest.raises(Refused, match="“1” cannot be removed"):
        revise_levels(**who, levels=[NewLevel("2", id=two.pk)])
    for change in ({"design": "split"}, {"replicates": 3}, {"coded_replicates": True}):
        with pytest.raises(Refused, match="what they mean"):
            revise_plan(**who, **change)
    revise_plan(**who, title="A better title", procedure="keep")
    revise_measurands(**who, measurands=[NewMeasurand("Content", "%", 5, content.pk)])
    assert cast.study.measurands.get().decimals == 5


def test_the_method_is_fixed_by_reported_results_but_not_by_imported_ones(cast):
    cast.report("1", ONE_RESULT, source="import")
    revise_plan(**as_coordinator(cast), method="Its proper name")
    cast.report("2", ONE_RESULT)
    with pytest.raises(Refused, match="by this method"):
        revise_plan(**as_coordinator(cast), method="Another")


def test_a_design_page_drawn_before_results_came_is_told_why(cast, coordinator):
    cast.report("1", ONE_RESULT)
    address = cast.url("plan/design/")
    assert (
        "There is a problem"
        in coordinator.post(f"{address}?design=split", {"procedure": "keep"}).text
    )
    assert coordinator.post(address, {"procedure": "keep"}).status_code == 302
    cast.study.refresh_from_db()
    assert (cast.study.design, cast.study.procedure) == ("uniform", "keep")


def test_another_design_draws_new_samples_until_some_are_sent(cast, coordinator):
    form = {"procedure": "iso5725"}
    done = confirm(coordinator, coordinator.post(cast.url("plan/design/?design=split"), form))
    assert "12 labels need printing" in coordinator.get(done.url).text
    assert len(codes := sample_codes(cast.study)) == 3 * 2 * 2
    sent = [cast.laboratory("1").pk]
    record_dispatch(**as_coordinator(cast), laboratories=sent, dispatched_on=date(2020, 1, 1))
    page = coordinator.post(cast.url("plan/design/?design=uniform"), form | {"replicates": 2})
    assert "already been sent" in page.text
    assert sample_codes(cast.study) == codes


def test_in_review_only_the_deadline_can_move(cast, coordinator):
    Study.objects.update(state=State.REVIEW)
    with pytest.raises(Refused, match="with the panel"):
        revise_plan(**as_coordinator(cast), title="Other")
    form = {"day": "2041-01-10", "time": "09:30", "time_zone": "Asia/Tokyo"}
    coordinator.post(cast.url("plan/deadline/"), form)
    assert Study.objects.get().deadline == datetime(2041, 1, 10, 0, 30, tzinfo=UTC)


def post_targets(cast, client, *cells):
    measurand, level = cast.study.measurands.get(), cast.study.levels.first()
    columns = "id decimals plausible_low plausible_high reference reference_uncertainty"
    address = cast.url(f"plan/measurands/{measurand.pk}/")
    return client.post(address, table("targets", columns, (level.pk, *cells)), follow=True)


def test_values_by_level_are_exact(cast, coordinator):
    assert "1.250 ± 0.04" in words(post_targets(cast, coordinator, 0, "0", "", "1,250", "0,04"))
    measurand, targets = cast.study.measurands.get(), Targets(cast.study)
    assert [targets.decimals_for(measurand, level) for level in cast.study.levels.all()] == [0, 2]
    assert targets.range_for(measurand, cast.study.levels.first()) == (0, None)


@pytest.mark.parametrize(
    ("cells", "error"),
    [
        (("", "", "", "1,250", ""), "Level “1”, reference value:"),
        (("", "", "", "<5", ""), "give a plain number"),
        (("", "", "", "5 mg/kg", ""), "give a plain number"),
        (("", "9", "1", "", ""), "from a lower number"),
        (("", "1", "9", "10", ""), "outside the plausible range"),
        (("", "", "", "", "0.1"), "give the reference value"),
        (("", "", "", "5", "-0.1"), "cannot be negative"),
    ],
)
def test_doubtful_values_by_level_are_refused(cast, coordinator, cells, error):
    assert error in words(post_targets(cast, coordinator, *cells))
    assert not cast.study.measurands.get().targets.exists()


def test_instructions_follow_the_plan_until_they_are_edited(draft, coordinator):
    def save(**form):
        coordinator.post(draft.url("plan/instructions/edit/"), form)
        return Study.objects.get()

    untouched = instructions_for(draft.study).replace("\n", "\r\n")
    study = save(text=untouched, file=SimpleUploadedFile("m.pdf", b"%PDF"))
    assert study.instructions == ""
    assert signed_in(draft.supervisor("1")).get(draft.url("method/")).getvalue() == b"%PDF"
    revise_plan(**as_coordinator(draft), design="staggered", replicates=4)
    assert "Obtain D on a further day, with a new calibration" in instructions_for(save(text=""))
    study = save(text="Keep cool.", detach="on")
    assert (instructions_for(study), study.method_file) == ("Keep cool.", None)


def test_the_panel_reads_and_comments_but_sees_no_laboratory(draft, coordinator):
    panel = signed_in(draft.panel[0])
    for _ in range(2):
        page = panel.post(draft.url("plan/"), {"text": "Add a high level."}, follow=True)
    assert "Secret" not in page.text
    assert coordinator.get(draft.url("plan/")).text.count("Add a high level.") == 1
    assert panel.get(draft.url("plan/levels/")).status_code == 403
    assert signed_in(draft.supervisor("1")).get(draft.url("plan/")).status_code == 403


def test_a_draft_is_deleted_whole_with_its_waiting_mail_and_confined_accounts(
    draft, coordinator, mailing
):
    who = as_coordinator(draft)
    draft.supervisor("1")
    copied = invitations.invite(**who, email="a@example.org", role=Role.PANEL, by_mail=False)
    invitations.accept_as_newcomer(invitation=copied.invitation, name="A", password=PASSWORD)
    invitations.invite(**who, email="b@example.org", role=Role.PANEL)
    coordinator.post(draft.url("samples/"), {"do": "draw"})
    coordinator.post(draft.url("plan/"), {"text": "A comment"})
    upload = {"file": SimpleUploadedFile("m.pdf", b"%PDF")}
    coordinator.post(draft.url("plan/instructions/edit/"), upload)
    assert coordinator.post(draft.url("plan/settings/"), {"do": "delete"}).url == "/"
    assert not Study.objects.exists() and not Mail.objects.exists()
    assert not User.objects.filter(email="a@example.org").exists()
    assert User.objects.filter(pk=draft.statistician.pk).exists()


def test_any_other_study_is_only_archived_and_can_be_restored(cast, coordinator):
    address = cast.url("plan/settings/")
    assert (
        "Archive this study instead"
        in coordinator.post(address, {"do": "delete"}, follow=True).text
    )
    coordinator.post(address, {"do": "archive"})
    with pytest.raises(Refused, match="archived"):
        revise_plan(**as_coordinator(cast), title="Other")
    coordinator.post(address, {"do": "restore"})
    revise_plan(**as_coordinator(cast), title="Other")
    assert Study.objects.get().title == "Other"
