<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
<FaultSourceSet id="-1" name="Invented" weight="1.0">
  <Settings><DefaultMfds>
    <IncrementalMfd floats="false" m="0.0" rate="0.0" type="SINGLE" weight="0.0"/>
  </DefaultMfds></Settings>
  <Source id="7" name="Test Cañon">
    <IncrementalMfd m="6.8" rate="5.0e-4" type="SINGLE" weight="0.5"/>
    <Geometry depth="1.0" dip="30.0" rake="-90.0" width="20.0">
      <Trace>
-118.00000,35.00000,0.00000
-118.00000,35.30000,0.00000
      </Trace>
    </Geometry>
  </Source>
  <Source id="-1" name="Test Ridge">
    <DeformationModel id="BIRD" rate="3.1"/>
    <DeformationModel id="GEO" rate="2.5"/>
    <Geometry depth="0.0" dip="90.0" rake="180.0" width="12.0">
      <Trace>-117.0,35.0,0.0 -117.2,35.3,0.0</Trace>
    </Geometry>
  </Source>
</FaultSourceSet>
