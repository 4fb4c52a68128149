<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
  <sourceModel name="Invented">
    <sourceGroup tectonicRegion="Active Shallow Crust">
      <simpleFaultSource id="1" name="Blind">
        <simpleFaultGeometry>
          <gml:LineString><gml:posList>30.0 0.0 30.0 0.5</gml:posList></gml:LineString>
          <dip>45</dip><upperSeismoDepth>5</upperSeismoDepth><lowerSeismoDepth>15</lowerSeismoDepth>
        </simpleFaultGeometry>
        <magScaleRel>WC1994</magScaleRel><ruptAspectRatio>2</ruptAspectRatio>
        <incrementalMFD minMag="6.0" binWidth="1.0"><occurRates>0.01 0.001</occurRates></incrementalMFD>
        <rake>90</rake>
      </simpleFaultSource>
      <characteristicFaultSource id="2" name="Whole">
        <arbitraryMFD><occurRates>0.002</occurRates><magnitudes>7.0</magnitudes></arbitraryMFD>
        <rake>-90</rake>
        <surface><planarSurface>
          <topLeft lon="31.0" lat="0.5" depth="0"/><topRight lon="31.0" lat="0.0" depth="0"/>
          <bottomLeft lon="30.91" lat="0.5" depth="10"/><bottomRight lon="30.91" lat="0.0" depth="10"/>
        </planarSurface></surface>
      </characteristicFaultSource>
      <complexFaultSource id="3" name="Curved">
        <complexFaultGeometry>
          <faultTopEdge><gml:LineString><gml:posList>32.0 0.0 2 32.0 0.5 2</gml:posList></gml:LineString></faultTopEdge>
          <faultBottomEdge><gml:LineString><gml:posList>31.91 0.0 12 31.91 0.5 12</gml:posList></gml:LineString></faultBottomEdge>
        </complexFaultGeometry>
        <truncGutenbergRichterMFD aValue="4" bValue="1" minMag="6" maxMag="7"/>
        <rake>90</rake>
      </complexFaultSource>
      <pointSource id="4" name="Not a fault"/>
    </sourceGroup>
  </sourceModel>
</nrml>
