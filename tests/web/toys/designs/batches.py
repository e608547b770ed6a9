from ringtrial.engine.designs.nested import Nested


class Batches(Nested):
    name = "batches"
    title = "Toy batches"
    standard = "TOY 1"
    clause = "TOY 1, clause 2"
    sample_title = "Lot"
