<?xml version="1.0" encoding="UTF-8"?>
<OpenSHA>
  <FaultModel>
    <i0 sectionId="12" sectionName="Test Cañon" aveLongTermSlipRate="0.5" slipRateStdDev="0.2" aveDip="60.0" aveRake="NaN" aveUpperDepth="0.0" aveLowerDepth="13.0" aseismicSlipFactor="0.1" couplingCoeff="1.0" dipDirection="450.0" parentSectionId="-1" connector="false">
      <FaultTrace name="Test Cañon">
        <Location Latitude="35.0" Longitude="-118.0" Depth="0.0"/>
        <Location Latitude="35.3" Longitude="-118.0" Depth="0.0"/>
      </FaultTrace>
    </i0>
  </FaultModel>
</OpenSHA>
