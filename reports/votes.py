"""Counting the panel's signatures on one version."""

from dataclasses import dataclass

from accounts.models import User
from reports.models import Seat, Signature, Version
from studies.models import Role


@dataclass(frozen=True)
class Vote:
    seat: Seat
    signature: Signature | None
    present: bool  # still on the study's panel

    @property
    def name(self) -> str:
        return (self.signature or self.seat).name


@dataclass(frozen=True)
class Poll:
    """The panel's votes. One counts after its signer leaves, so removing an objector is no use."""

    quorum: int
    votes: list[Vote]

    def of(self, user: User) -> Vote | None:
        return next((vote for vote in self.votes if vote.seat.member.user_id == user.pk), None)

    def _meaning(self, meaning: str) -> list[Signature]:
        signatures = (vote.signature for vote in self.votes)
        return [each for each in signatures if each and each.meaning == meaning]

    @property
    def approvals(self) -> int:
        return len(self._meaning(Signature.Meaning.APPROVE))

    @property
    def objections(self) -> list[Signature]:
        return self._meaning(Signature.Meaning.OBJECT)

    @property
    def awaited(self) -> list[Vote]:
        return [vote for vote in self.votes if vote.present and not vote.signature]

    @property
    def complete(self) -> bool:
        return all(vote.signature for vote in self.votes)

    @property
    def carried(self) -> bool:
        return self.approvals >= self.quorum and not self.objections

    @property
    def stuck(self) -> bool:
        """Whether it cannot be carried unless someone changes their answer."""
        return bool(self.objections) or self.approvals + len(self.awaited) < self.quorum


def poll(version: Version) -> Poll:
    latest = {each.seat_id: each for each in Signature.objects.filter(seat__version=version)}
    members = version.study.memberships.current().filter(role=Role.PANEL, user__is_active=True)
    present = set(members.values_list("user", flat=True))
    votes = [
        Vote(seat, latest.get(seat.pk), seat.member.user_id in present)
        for seat in version.seats.select_related("member__user")
    ]
    return Poll(version.quorum, votes)
