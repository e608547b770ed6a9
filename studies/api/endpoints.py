from django.db.models import QuerySet
from django.shortcuts import get_object_or_404

from accounts.api.views import BaseAPIView, Rule
from studies.models import Role, Study
from studies.permissions import Access, access_to, studies_of

EVERYONE = frozenset(Role)


def within_reach(endpoint: BaseAPIView) -> QuerySet[Study]:
    found = studies_of(endpoint.user)
    return found if endpoint.only_study is None else found.filter(pk=endpoint.only_study)


class StudyAPIView(BaseAPIView):
    """Admits the roles in its `rules`, as `study_page` does."""

    access: Access

    def admit(self, rule: Rule) -> None:
        study = get_object_or_404(within_reach(self), slug=self.kwargs["slug"])
        self.access = access_to(self.user, study)
        self.access.acting_as(*(role for role in Role if role in rule))
