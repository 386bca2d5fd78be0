"""Other solvers' flags that only tune their search or their messages, and so can be ignored.

None of them changes the question, sets a limit, names a file, or chooses the format of a proof.
"""

import re

# Of Kissat 4.0.
_KISSAT = """
ands backbone backboneeffort backbonemaxrounds backbonerounds basic bigbigfraction bump bumpreasons
bumpreasonslimit bumpreasonsrate chrono chronolevels color colors compact compactlim congruence
congruenceandarity congruenceands congruencebinaries congruenceites congruenceonce
congruencexorarity congruencexorcounts congruencexors decay definitioncores definitions
definitionticks defraglim defragsize eagersubsume eliminate eliminatebound eliminateclslim
eliminateeffort eliminateinit eliminateint eliminateocclim eliminaterounds emafast emaslow
equivalences extract factor factorcandrounds factordelay factoreffort factorhops factoriniticks
factorsize factorstructural fastel fastelclslim fastelim fasteloccs fastelrounds fastelsub
flushproof focusedtiers force forcephase forward forwardeffort ifthenelse incremental jumpreasons
lucky luckyearly luckylate mineffort minimize minimizedepth minimizeticks modeinit modeint otfs
partial phase phasesaving plain preprocess preprocessbackbone preprocesscongruence preprocessfactor
preprocessprobe preprocessrounds preprocessweep probe probeinit probeint proberounds profile promote
randec randecfocused randecinit randecint randeclength randecstable reduce reducehigh reduceinit
reduceint reducelow reluctant reluctantint reluctantlim reorder reorderinit reorderint
reordermaxsize rephase rephaseinit rephaseint restart restartint restartmargin restartreusetrail
shrink simplify smallclauses stable statistics substitute substituteeffort substituterounds
subsumeclslim subsumeocclim sweep sweepclauses sweepcomplete sweepdepth sweepeffort sweepfliprounds
sweepmaxclauses sweepmaxdepth sweepmaxvars sweeprand sweepvars target tier1 tier1relative tier2
tier2relative transitive transitiveeffort transitivekeep tumble verbose vivify vivifyeffort
vivifyfocusedtiers vivifyirr vivifysort vivifytier1 vivifytier2 vivifytier3 walkeffort walkinitially
warmup
"""
# Those that CaDiCaL has besides, up to 2.1.
_CADICAL = """
arena arenacompact arenasort arenatype block blockmaxclslim blockminclslim blockocclim bumpreason
bumpreasondepth check checkassumptions checkconstraint checkfailed checkfrozen checkproof
checkwitness chronoalways chronolevelim chronoreusetrail compactint compactmin condition
conditionint conditionmaxeff conditionmaxrat conditionmineff conditionreleff cover covermaxclslim
covermaxeff coverminclslim covermineff coverreleff decompose decomposerounds deduplicate
eagersubsumelim elim elimands elimaxeff elimbackward elimboundmax elimboundmin elimclslim elimequivs
elimineff elimint elimites elimlimited elimocclim elimprod elimreleff elimrounds elimsubst elimsum
elimxorlim elimxors emagluefast emaglueslow emajump emalevel emasize ematrailfast ematrailslow
exteagerreasons exteagerrecalc externallrat flush flushfactor flushint ilb ilbassumptions
inprocessing instantiate instantiateclslim instantiateocclim instantiateonce probehbr probemaxeff
probemineff probereleff radixsortlim realtime reducetarget reducetier1glue reducetier2glue
reluctantmax report reportall reportsolve restoreall restoreflush reverse score scorefactor
shrinkreap shuffle shufflequeue shufflerandom shufflescores stabilize stabilizefactor stabilizeint
stabilizemaxint stabilizeonly stats subsume subsumebinlim subsumeint subsumelimited subsumemaxeff
subsumemineff subsumereleff subsumestr terminateint ternary ternarymaxadd ternarymaxeff
ternarymineff ternaryocclim ternaryreleff ternaryrounds transred transredmaxeff transredmineff
transredreleff vivifyinst vivifymaxeff vivifymineff vivifyonce vivifyredeff vivifyreleff walk
walkmaxeff walkmineff walknonstable walkredundant walkreleff
"""
# Of MiniSat 2.2 and Glucose 4.2, which take one dash.
_MINISAT = """
K R adapt asymm ccmin-mode chanseok cl-lim cla-decay co elim firstReduceDB fix-phas-rest forceunsat
gc-frac gr grow incReduceDB lcm lcm-update luby luby-factor max-var-decay minLBDFrozenClause
minLBDMinimizingClause minSizeMinimizingClause model phase-restart phase-saving pre rcheck rfirst
rinc rnd-freq rnd-init rnd-seed simp-gc-frac specialIncReduceDB sub-lim szLBDQueue szTrailQueue
var-decay verb vv
"""
_SHORT = re.compile(r"-[fsv]|-[LOP][0-9]+")


def is_tuning(word: str) -> bool:
    name = word.partition("=")[0]
    if name.startswith("--"):
        return name.removeprefix("--").removeprefix("no-") in (_KISSAT + _CADICAL).split()
    return bool(_SHORT.fullmatch(word)) or name[1:].removeprefix("no-") in _MINISAT.split()
