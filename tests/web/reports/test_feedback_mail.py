from tests.web.mail.test_not_joined import ADDRESS, invite, link_in
from tests.web.reports.stages import approve, send


def test_a_laboratory_that_reported_but_never_joined_gets_its_feedback(
    writing, mailing, mailoutbox
):
    invite(writing, "3")
    approve(writing, send(writing))
    (body,) = (mail.body for mail in mailoutbox if mail.to == [ADDRESS])
    _, page = link_in(body.partition("private page")[2])
    assert page == writing.url("report/feedback/3/")
