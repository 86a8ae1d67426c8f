<PAMDataset>
  <PAMRasterBand band="1">
    <Description>Wind resource 10 m, mean speed (m/s)</Description>
    <Metadata>
      <MDI key="STATISTICS_MAXIMUM">7</MDI>
      <MDI key="STATISTICS_MEAN">7</MDI>
      <MDI key="STATISTICS_MINIMUM">7</MDI>
      <MDI key="STATISTICS_STDDEV">0</MDI>
      <MDI key="STATISTICS_VALID_PERCENT">100</MDI>
    </Metadata>
  </PAMRasterBand>
  <PAMRasterBand band="2">
    <Description>Wind resource 10 m, air density (kg/m3)</Description>
    <Metadata>
      <MDI key="STATISTICS_MAXIMUM">1.2238060235977</MDI>
      <MDI key="STATISTICS_MEAN">1.2238060235977</MDI>
      <MDI key="STATISTICS_MINIMUM">1.2238060235977</MDI>
      <MDI key="STATISTICS_STDDEV">0</MDI>
      <MDI key="STATISTICS_VALID_PERCENT">100</MDI>
    </Metadata>
  </PAMRasterBand>
  <PAMRasterBand band="3">
    <Description>Wind resource 10 m, share from 0 m/s</Description>
    <Metadata>
      <MDI key="STATISTICS_MAXIMUM">0.5</MDI>
      <MDI key="STATISTICS_MEAN">0.5</MDI>
      <MDI key="STATISTICS_MINIMUM">0.5</MDI>
      <MDI key="STATISTICS_STDDEV">0</MDI>
      <MDI key="STATISTICS_VALID_PERCENT">100</MDI>
    </Metadata>
  </PAMRasterBand>
  <PAMRasterBand band="4">
    <Description>Wind resource 10 m, share from 0.5 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="5">
    <Description>Wind resource 10 m, share from 1 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="6">
    <Description>Wind resource 10 m, share from 1.5 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="7">
    <Description>Wind resource 10 m, share from 2 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="8">
    <Description>Wind resource 10 m, share from 2.5 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="9">
    <Description>Wind resource 10 m, share from 3 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="10">
    <Description>Wind resource 10 m, share from 3.5 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="11">
    <Description>Wind resource 10 m, share from 4 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="12">
    <Description>Wind resource 10 m, share from 4.5 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="13">
    <Description>Wind resource 10 m, share from 5 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="14">
    <Description>Wind resource 10 m, share from 5.5 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="15">
    <Description>Wind resource 10 m, share from 6 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="16">
    <Description>Wind resource 10 m, share from 6.5 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="17">
    <Description>Wind resource 10 m, share from 7 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="18">
    <Description>Wind resource 10 m, share from 7.5 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="19">
    <Description>Wind resource 10 m, share from 8 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="20">
    <Description>Wind resource 10 m, share from 8.5 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="21">
    <Description>Wind resource 10 m, share from 9 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="22">
    <Description>Wind resource 10 m, share from 9.5 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="23">
    <Description>Wind resource 10 m, share from 10 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="24">
    <Description>Wind resource 10 m, share from 10.5 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="25">
    <Description>Wind resource 10 m, share from 11 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="26">
    <Description>Wind resource 10 m, share from 11.5 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="27">
    <Description>Wind resource 10 m, share from 12 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="28">
    <Description>Wind resource 10 m, share from 12.5 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="29">
    <Description>Wind resource 10 m, share from 13 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="30">
    <Description>Wind resource 10 m, share from 13.5 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="31">
    <Description>Wind resource 10 m, share from 14 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="32">
    <Description>Wind resource 10 m, share from 14.5 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="33">
    <Description>Wind resource 10 m, share from 15 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="34">
    <Description>Wind resource 10 m, share from 15.5 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="35">
    <Description>Wind resource 10 m, share from 16 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="36">
    <Description>Wind resource 10 m, share from 16.5 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="37">
    <Description>Wind resource 10 m, share from 17 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="38">
    <Description>Wind resource 10 m, share from 17.5 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="39">
    <Description>Wind resource 10 m, share from 18 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="40">
    <Description>Wind resource 10 m, share from 18.5 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="41">
    <Description>Wind resource 10 m, share from 19 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="42">
    <Description>Wind resource 10 m, share from 19.5 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="43">
    <Description>Wind resource 10 m, share from 20 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="44">
    <Description>Wind resource 10 m, share from 20.5 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="45">
    <Description>Wind resource 10 m, share from 21 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="46">
    <Description>Wind resource 10 m, share from 21.5 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="47">
    <Description>Wind resource 10 m, share from 22 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="48">
    <Description>Wind resource 10 m, share from 22.5 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="49">
    <Description>Wind resource 10 m, share from 23 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="50">
    <Description>Wind resource 10 m, share from 23.5 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="51">
    <Description>Wind resource 10 m, share from 24 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="52">
    <Description>Wind resource 10 m, share from 24.5 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="53">
    <Description>Wind resource 10 m, share from 25 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="54">
    <Description>Wind resource 10 m, share from 25.5 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="55">
    <Description>Wind resource 10 m, share from 26 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="56">
    <Description>Wind resource 10 m, share from 26.5 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="57">
    <Description>Wind resource 10 m, share from 27 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="58">
    <Description>Wind resource 10 m, share from 27.5 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="59">
    <Description>Wind resource 10 m, share from 28 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="60">
    <Description>Wind resource 10 m, share from 28.5 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="61">
    <Description>Wind resource 10 m, share from 29 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="62">
    <Description>Wind resource 10 m, share from 29.5 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="63">
    <Description>Wind resource 10 m, share from 30 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="64">
    <Description>Wind resource 10 m, share from 30.5 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="65">
    <Description>Wind resource 10 m, share from 31 m/s</Description>
  </PAMRasterBand>
  <PAMRasterBand band="66">
    <Description>Wind resource 10 m, share from 31.5 m/s</Description>
  </PAMRasterBand>
</PAMDataset>
