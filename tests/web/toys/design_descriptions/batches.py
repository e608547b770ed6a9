from ringtrial.design_descriptions.base import Count, DesignDescription, results_on_each


class BatchesDescription(DesignDescription):
    name = "batches"
    what = "Each laboratory uses several lots of reagent."
    when = "When lots may differ."
    samples = Count("Lots")
    replicates = Count("Replicates with each lot")
    sample_headings = ("sample",)
    needs = "a column “sample” that names the lot"

    def summary(self, cell):
        return f"{cell.replicates} replicates with each of {cell.samples} lots"

    def instructions(self, cell):
        return f"Open {cell.samples} lots of reagent."

    def reported(self, cells):
        return results_on_each(cells, "lot")
