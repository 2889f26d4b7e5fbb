"""The usual words for why work was done, which `lcc fit` and `lcc trend` must read alike."""

FOR_A_FAILURE = (
    "corrective corrective_maintenance breakdown unscheduled unplanned defect defective faulty"
)
# An answer says how it counted these, since sites differ.
FOR_NO_FAILURE = (
    "scheduled planned preventive preventative preventive_maintenance preventative_maintenance"
    " planned_maintenance scheduled_maintenance overhaul time_expired life_expired hard_time"
    " cannibalised cannibalized cannibalisation cannibalization robbed modification upgrade"
    " nff no_fault_found convenience withdrawn"
)
