# Draw `shots` outcomes.
_target_: pbcexp.tasks.sample.Sample
count_up_to_t: 500
