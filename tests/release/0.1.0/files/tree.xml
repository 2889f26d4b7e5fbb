<?xml version="1.0"?>
<!-- An invented fault tree. -->
<opsa-mef>
  <define-fault-tree name="cooling">
    <define-gate name="top"><or><basic-event name="valve"/><gate name="pumps"/></or></define-gate>
    <define-gate name="pumps"><and><basic-event name="left"/><basic-event name="right"/></and></define-gate>
  </define-fault-tree>
  <model-data>
    <define-basic-event name="valve"><float value="0.01"/></define-basic-event>
    <define-basic-event name="left"><float value="0.1"/></define-basic-event>
    <define-basic-event name="right"><float value="0.2"/></define-basic-event>
  </model-data>
</opsa-mef>
