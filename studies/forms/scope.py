"""Forms for who measures what, what is sought in each level, and what laboratories are told."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.core.paginator import Paginator

from accounts.conflicts import SharedForm
from studies.forms.matrix_field import TICKED, MatrixField, MatrixLayout
from studies.forms.table_field import InputColumn, RowsField
from studies.models import Laboratory, Measurand, Study, Target
from studies.scope import Scope

MOST_CELLS = 10_000  # on one page: a tenth of the fields that a request may hold


class MatrixForm(SharedForm):
    """The longer of two lists goes down the page, and on to further pages if it must."""

    def lay_out(
        self, first: Sequence[Any], second: Sequence[Any], nouns: tuple[str, str], page: str | None
    ) -> MatrixLayout:
        transposed = len(second) > len(first)
        down, across = (second, first) if transposed else (first, second)
        self.page = Paginator(down, max(1, MOST_CELLS // max(1, len(across)))).get_page(page)
        return MatrixLayout(list(self.page), across, nouns[transposed], transposed)


class AssignmentsForm(MatrixForm):
    laboratories_choose = forms.BooleanField(
        label="Let each laboratory choose its measurands when it accepts",
        help_text="It starts from the ticks below, and its choice then shows here.",
        required=False,
    )

    def __init__(self, data: Any, study: Study, page: str | None = None) -> None:
        super().__init__(
            data, initial={"laboratories_choose": study.laboratories_choose_measurands}
        )
        scope = Scope(study)
        laboratories = list(study.laboratories.filter(status__in=Laboratory.TAKING_PART))
        self.is_empty = not laboratories
        layout = self.lay_out(laboratories, scope.measurands, ("Laboratory", "Measurand"), page)
        self.fields["measures"] = MatrixField(
            layout,
            label="Measurands of each laboratory",
            initial={k: TICKED if scope.measures(*at) else "" for k, at in layout.cells().items()},
        )


class UsesForm(MatrixForm):
    def __init__(self, data: Any, study: Study, page: str | None = None) -> None:
        super().__init__(data)
        scope = Scope(study)
        layout = self.lay_out(scope.measurands, scope.levels, ("Measurand", "Level"), page)
        self.fields["uses"] = MatrixField(
            layout,
            {use.value: use.label.capitalize() for use in Target.Use},
            label="Measurands in each level",
            initial={
                key: scope.planned.get((measurand.pk, level.pk), Target.Use.PRECISION).value
                for key, (measurand, level) in layout.cells().items()
            },
        )


class MatricesForm(SharedForm):
    matrices = RowsField(
        [InputColumn("matrix", "Matrix", example="e.g. Wheat flour")],
        noun="level",
        spare=None,
        label="What kind of material each level is",
        help_text="Laboratories read it as you write it, so let it give no value or blank away.",
    )

    def __init__(self, data: Any, study: Study) -> None:
        rows = [
            {"id": level.pk, "label": level.name, "matrix": level.matrix}
            for level in study.levels.all()
        ]
        super().__init__(data, initial={"matrices": rows})


class MeasurandChoiceForm(SharedForm):
    """A laboratory's own choice, to stand among the other forms of the page on which it accepts."""

    prefix = "choice"

    def __init__(self, data: Any, laboratory: Laboratory) -> None:
        super().__init__(data)
        scope = Scope(laboratory.study, only=laboratory)
        self.laboratory = laboratory
        self._measurands = {f"measurand-{each.pk}": each for each in scope.measurands}
        for name, measurand in self._measurands.items():
            self.fields[name] = forms.BooleanField(
                label=f"{measurand.name} ({measurand.unit})" if measurand.unit else measurand.name,
                required=False,
                initial=scope.measures(laboratory, measurand),
            )

    @staticmethod
    def is_offered(study: Study) -> bool:
        return study.laboratories_choose_measurands and study.measurands.count() > 1

    def chosen(self) -> list[Measurand]:
        return [each for name, each in self._measurands.items() if self.cleaned_data[name]]
