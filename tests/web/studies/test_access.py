import pytest
from django.core.exceptions import PermissionDenied
from django.http import Http404

from studies.models import Role
from studies.permissions import access_to
from tests.web.factories import person, signed_in


def test_an_outsider_cannot_tell_a_study_from_none(cast):
    outsider = signed_in(person("Outsider"))
    real, imagined = outsider.get(cast.url()), outsider.get("/studies/imagined/")
    assert real.status_code == imagined.status_code == 404
    assert cast.study.title not in real.text


def test_a_stranger_is_asked_to_sign_in_either_way(cast, client):
    for path in (cast.url(), "/studies/imagined/"):
        assert client.get(path).url == f"/accounts/login/?next={path}"


def test_a_supervisor_reaches_their_own_laboratory_alone(cast):
    access = access_to(cast.supervisor("2"), cast.study)
    assert [laboratory.code for laboratory in access.named_laboratories()] == ["2"]
    with pytest.raises(Http404):
        access.laboratory("1")
    with pytest.raises(Http404):
        access.acting_for(cast.laboratory("1"))
    with pytest.raises(PermissionDenied):
        access.acting_as(Role.STATISTICIAN)


def test_a_statistician_may_see_no_name(cast):
    assert list(access_to(cast.statistician, cast.study).named_laboratories()) == []
