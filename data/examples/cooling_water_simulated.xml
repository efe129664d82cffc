<?xml version="1.0"?>
<!-- Simulated: an invented cooling water supply. Rates are per hour. -->
<opsa-mef>
  <define-fault-tree name="cooling">
    <define-gate name="no_cooling">
      <or><basic-event name="strainer_blocks"/><gate name="both_pumps"/></or>
    </define-gate>
    <define-gate name="both_pumps">
      <and><basic-event name="pump_a"/><basic-event name="pump_b"/></and>
    </define-gate>
    <define-basic-event name="strainer_blocks">
      <lognormal-deviate><float value="2e-4"/><float value="3"/><float value="0.95"/></lognormal-deviate>
    </define-basic-event>
    <define-CCF-group name="pumps" model="beta-factor">
      <members><basic-event name="pump_a"/><basic-event name="pump_b"/></members>
      <distribution>
        <exponential>
          <lognormal-deviate><float value="3e-5"/><float value="3"/><float value="0.95"/></lognormal-deviate>
          <system-mission-time/>
        </exponential>
      </distribution>
      <factor level="2"><float value="0.1"/></factor>
    </define-CCF-group>
  </define-fault-tree>
</opsa-mef>
