# Invented exports. A bar ends a row. `asks` is the key that a question must name, and `remedy` settles it.

# `fpmh` is the right failure rate of the whole, per million hours.
modes:
  - table: "ID,Failure mode,Effect,Failure rate (FPMH)|1,Leak,Loss of oil,4|2,Jam,Stop,6"
    fpmh: 10
  - table: "No.,Failure mode,Rate (FPMH)|1,Leak,4|2,Jam,6"
    fpmh: 10
  - table: "Zeile,Failure mode,Rate (FPMH)|1,Leak,4|2,Jam,6|3,Crack,1|4,Wear,2"
    fpmh: 13
  - table: "Part,Qty,Rate (FPMH)|Pump,1,4|Valve,1,6"
    fpmh: 10
  - table: "Part,Rate (FPMH),MTBF (h)|Pump,4,250000|Valve,6,166667"
    fpmh: 10
  - table: "Part,Rate (FPMH),Contribution (%)|Pump,4,40|Valve,5,50|Fan,1,10"
    fpmh: 10
  - table: "Part,Rate (FPMH),Temperature (°C),Voltage (V)|C1,4,55,12|C2,6,70,24"
    fpmh: 10
  - table: "Part,Rate (FPMH),MTBF (h)|Pump,4,|Valve,,100000"
    fpmh: 14
  - table: "Equipment,MTTF (years)|Pump,11.40771|Valve,22.81542"
    fpmh: 15
  - table: "Item,mtbf_hours|Pump,100000|Valve,200000"
    fpmh: 15
  - table: "Item,MTBF|Pump,\"100,000 h\"|Valve,\"2,000,000 h\""
    fpmh: 10.5
  - table: "Benennung;Ausfallrate (FIT)|Relais;4000,5|Lüfter;5999,5"
    fpmh: 10
  - table: "RefDes,Description,λp (FPMH)|R1,Resistor,4|R2,Resistor,6"
    fpmh: 10
  - table: "RefDes,Failure mode,FIT|R1,Open,4000|R2,Open,6000"
    fpmh: 10
  - table: "Subsystem,Part,Failure mode,FIT|Fuel,Pump,Leak,4000|Fuel,Valve,Leak,6000"
    fpmh: 10
  - table: "Subsystem,Part,Failure mode,Failures,Total time|A,Pump,Leak,1,1e5|A,Valve,Leak,2,1e5"
    fpmh: 30
  - table: "Component,Failure mode,FIT,Share|R1,Open,4000,0.8|R1,Short,4000,0.2|C1,Short,6000,1"
    fpmh: 10
  - table: "Component,Failure mode,FIT,FMD|R1,Open,4000,80|R1,Short,4000,20|C1,Short,6000,100"
    fpmh: 10
  - table: "Component,Failure mode,FIT,Mode ratio|R1,Open,4000,80%|R1,Short,4000,20%|C1,Drift,6000,100%"
    fpmh: 10
  - table: "Component,Failure mode,FIT,Split (%)|R1,Open,4000,80|,Short,,20|C1,Drift,6000,100"
    fpmh: 10
  - table: "Failure mode,Probability,Rate (FPMH)|Leak,Remote,4|Jam,Occasional,6"
    fpmh: 10
  - table: "Failure mode,Rate,Units,Source|Leak,4e-6,per hour,OREDA|Jam,6e-6,per hour,NPRD"
    fpmh: 10
  - table: "Failure mode,Rate (FPMH),Reviewed|Leak,4,2024-03-01|Jam,6,2024-04-01"
    fpmh: 10
  - table: "Failure mode,Failures,Exposure (h)|Leak,2,5e5|Jam,3,5e5"
    fpmh: 10
  - table: "Part,No. off,Rate (FPMH)|Pump,2,4|Valve,3,6"
    fpmh: 26
    asks: columns.quantity
    remedy: {"columns": {"quantity": "No. off"}}
  - table: "Part,Qty,MTBF (h)|Pump,2,1e5|Valve,0,1e3"
    fpmh: 20
    asks: columns.quantity
    remedy: {"columns": {"quantity": "Qty"}}
  - table: "Part,Count,Rate (FPMH)|Pump,2,4|Valve,3,6"
    fpmh: 26
    asks: columns.quantity
    remedy: {"columns": {"quantity": "Count"}}
  - table: "Part,N,FIT|R,10,400|C,20,300"
    fpmh: 10
    asks: columns.quantity
    remedy: {"columns": {"quantity": "N"}}
  - table: "Part,Number,FIT|R,10,400|C,20,300"
    fpmh: 10
    asks: columns.quantity
    remedy: {"columns": {"quantity": "Number"}}
  - table: "Part,No.,FIT|R,10,400|C,20,300"
    fpmh: 10
    asks: columns.quantity
    remedy: {"columns": {"quantity": "No."}}
  - table: "Part,Anzahl,FIT|R,1,1000|C,2,2000|L,3,3000"
    fpmh: 14
    asks: columns.quantity
    remedy: {"columns": {"quantity": "Anzahl"}}
  - table: "Part,Qty,FIT|R,2 pcs,2000|C,1 pcs,6000"
    fpmh: 10
    asks: columns.quantity
    remedy: {"columns": {"quantity": "Qty"}, "read": {"units": {"Qty": "pcs"}}}
  - table: "Part,Mode,Qty,FIT|R,Open,2,1000|,Short,,3000|C,Leak,1,2000"
    fpmh: 10
    asks: columns.quantity
    remedy: {"columns": {"quantity": "Qty"}}
  - table: "Part,Rate (FPMH),Duty cycle (%)|Pump,8,50|Fan,6,100"
    fpmh: 10
    asks: columns.factors
    remedy: {"columns": {"factors": "Duty cycle (%)"}}
  - table: "Part,λb (FPMH),πE,πQ|R,0.5,4,2|C,1,2,3"
    fpmh: 10
    asks: columns.factors
    remedy: {"columns": {"factors": ["πE", "πQ"]}}
  - table: "Mode,Rate (FPMH),beta|Leak,8,0.5|Jam,6,1"
    fpmh: 10
    asks: columns.factors
    remedy: {"columns": {"factors": ["beta"]}}
  - table: "Mode,S,O,D,Rate (FPMH)|Leak,7,3,2,4|Jam,9,2,5,6"
    fpmh: 10
    asks: columns.ignore
    remedy: {"columns": {"ignore": ["S", "O", "D"]}}
  - table: "Part,MTBF (h),MTTR (h)|Pump,1e5,8|Fan,2e5,2"
    fpmh: 15
    asks: columns.ignore
    remedy: {"columns": {"ignore": ["MTTR (h)"]}}
  - table: "Part,Unit FR (FIT),Total FR (FIT)|R,400,4000|C,300,6000"
    fpmh: 10
    asks: columns.rate
    remedy: {"columns": {"rate": "Total FR (FIT)", "ignore": ["Unit FR (FIT)"]}}
  - table: "Mode,Rate (FPMH),Lambda (FPMH)|Leak,9,4|Jam,9,6"
    fpmh: 10
    asks: columns.rate
    remedy: {"columns": {"rate": "Lambda (FPMH)", "ignore": ["Rate (FPMH)"]}}
  - table: "Part,Mittlere Lebensdauer (h)|Pumpe,1e5|Ventil,2e5"
    fpmh: 15
    asks: columns
    remedy: {"columns": {"mtbf": "Mittlere Lebensdauer (h)"}}
  - table: "Mode,Rate|Leak,4|Jam,6"
    fpmh: 10
    asks: read.units
    remedy: {"read": {"units": {"Rate": "FPMH"}}}

# Each holds four tests, of which one failed, that last 4,000 hours together.
tests:
  - table: "Run,Date,Burn time (h),Result|1,2024-01-02,900,Pass|2,2024-01-03,600,Fail|3,2024-01-04,1500,Pass|4,2024-01-05,1000,Pass"
  - table: "Time,Duration (min),Qty,Outcome|2024-01-02 10:00,68000,3,OK|2024-01-03 11:00,36000,1,Failed"
  - table: "Serial no.,Hours,Status,Chamber (°C)|1041,900,S,85|1177,600,F,85|1203,1500,S,85|1310,1000,S,85"
  - table: "Hours,Failed,Passed|600,1,0|1200,0,2|1000,0,1"
  - table: "Hours,Engines,Failures|600,1,1|1200,2,0|1000,1,0"
    asks: test_columns.count
    remedy: {"test_columns": {"count": "Engines"}}
  - table: "Hours,No. of tests,Failures|600,1,1|1200,2,0|1000,1,0"
    asks: test_columns.count
    remedy: {"test_columns": {"count": "No. of tests"}}
  - table: "Hours,Count,Failed|800,2,1|1200,2,0"
    asks: test_columns.failures
    remedy: {"test_columns": {"failures": "Failed"}}
  - table: "Time,Duration,Count,Failures|1200,600,1,1|1200,1200,2,0|1000,1000,1,0"
    asks: test_columns.time
    remedy: {"test_columns": {"time": "Duration", "ignore": ["Time"]}}
  - table: "Hours,Count,Result,Status|600,1,Pass,Failed|1200,2,Pass,OK|1000,1,Pass,OK"
    asks: test_columns.failed
    remedy: {"test_columns": {"failed": "Status"}}
  - table: "Hours,Count,Result|600,1,Cutoff|1200,2,Nominal|1000,1,Aborted"
    asks: read.failed_values
    remedy: {"read": {"failed_values": ["Cutoff"]}}
