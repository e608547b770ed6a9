"""A file that the coordinator uploads for a laboratory may hold the key, or others' results."""

import pytest
from django.http import Http404

from ringtrial.reading import ReadOptions
from submissions.actions import files
from tests.web.factories import make_study
from tests.web.submissions.lab import Lab

BY_LEVEL = "level,replicate,value\n1,1,10.11\n1,2,10.22\n2,1,20.33\n2,2,20.44\n"


def test_only_the_coordinator_opens_it_or_reads_its_name():
    cast = make_study(coded_replicates=True)
    lab, on_behalf = Lab(cast), Lab(cast, user=cast.coordinator)
    shown = on_behalf.upload(BY_LEVEL, "pairs.csv")
    upload = lab.laboratory.attachments.get()
    for page in f"upload/{upload.pk}/", f"files/{upload.pk}/":
        assert (lab.get(page).status_code, on_behalf.get(page).status_code) == (404, 200)
    with pytest.raises(Http404):
        files.take_upload(actor=lab.user, attachment=upload, choices=ReadOptions(), seal="")

    on_behalf.confirm(shown)
    lab.post("details/", {"remove": upload.pk})
    for page in "details/", "check/":
        assert "pairs.csv" in on_behalf.get(page).text and "pairs.csv" not in lab.get(page).text
    lab.submit()
    receipt = lab.get("versions/1/").text
    assert "The coordinator added a file" in receipt and "pairs.csv" not in receipt
    assert lab.get(f"files/{upload.pk}/").status_code == 404
    assert on_behalf.get(f"files/{upload.pk}/").getvalue() == BY_LEVEL.encode()


def test_the_laboratory_keeps_its_own_copy_of_the_same_file(cast):
    lab = Lab(cast)
    file = {"laboratory": lab.laboratory, "name": "readings.txt", "content": b"41.2"}
    files.attach(actor=cast.coordinator, **file)
    own = files.attach(actor=lab.user, **file)
    assert lab.get(f"files/{own.pk}/").getvalue() == b"41.2"
