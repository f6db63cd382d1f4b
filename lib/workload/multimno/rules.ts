import { defineRules, type FindingDetails, type Finding } from '../../findings/findings';

export const multimnoRules = defineRules({
  'no-orchestrator': {
    severity: 'error',
    meaning: "The workload's source is not a Multimno project folder, wheel or upload/ folder.",
    remedy: "Point 'source' at a project or wheel that has a package with orchestrator_multimno.py in it.",
  },
  'not-a-jar': {
    severity: 'error',
    meaning: "A jar is not one. Multimno's packaging script saves the server's error page when a download fails.",
    remedy: "Download it again, or name other jars in 'sedonaJars'.",
  },
  'sedona-jar-version': {
    severity: 'error',
    meaning: "A Sedona jar is not of the version of the application's apache-sedona package.",
    remedy: 'Use the jar of that version, or leave it out to have the right one staged.',
  },
  'pipeline-shape': {
    severity: 'error',
    meaning: 'The pipeline file lacks a key that the orchestrator needs, or holds a value of the wrong type.',
    remedy:
      'Give general_config_path, spark_submit_args (a list, which may be empty) and pipeline (a list of component_id and component_config_path).',
  },
  'pipeline-too-long': {
    severity: 'error',
    meaning: 'The pipeline has more entries, or more configuration in all, than the limit.',
    remedy: 'Split it into several runs.',
  },
  'config-missing': {
    severity: 'error',
    meaning: 'The pipeline file, or an INI file that it names, does not exist.',
    remedy: "Correct the path. It starts at 'configRoot', not at the pipeline file's folder.",
  },
  'config-letter-case': {
    severity: 'error',
    meaning: 'A path differs from the file in letter case, which works on Windows and macOS but not on Linux.',
    remedy: 'Spell the path as the file is named.',
  },
  'config-link': {
    severity: 'error',
    meaning: 'A configuration file is reached through a symbolic link that leads out of configRoot.',
    remedy: 'Put the file itself there, or name it by its real path.',
  },
  'unknown-component': {
    severity: 'error',
    meaning: 'The application has no component with this id.',
    remedy: 'Use one of the ids in CONSTRUCTORS in main_multimno.py. They differ between releases.',
  },
  'submit-argument': {
    severity: 'error',
    meaning: 'The orchestrator refuses or mangles one of spark_submit_args, or spark-submit would not understand it.',
    remedy: "Write each option as --name=value. A Spark setting with any text in it can go in 'sparkConf'.",
  },
  'submit-master': {
    severity: 'error',
    meaning: "spark_submit_args name a master or deploy mode that is not the platform's.",
    remedy: 'Remove the argument: the platform chooses the master, and the driver runs beside its INI files.',
  },
  'submit-file': {
    severity: 'error',
    meaning: 'A Spark argument or setting names a file that the nodes will not have.',
    remedy: "Remove it, and list jars in 'jars' and Python code in 'wheels', so that they are staged.",
  },
  'spark-setting-conflict': {
    severity: 'warning',
    meaning: 'Two component files give different values to a Spark setting that holds for the whole run.',
    remedy: "Give one value, in the general file or in 'settings'.",
  },
  'local-master': {
    severity: 'warning',
    meaning: "'settings' makes Spark run on the primary node alone, while every worker idles and is billed.",
    remedy: "Remove spark.master from 'settings'.",
  },
  'ini-syntax': {
    severity: 'error',
    meaning: "Python's configparser would refuse a line of an INI file.",
    remedy: 'Write [Section], key = value, or a comment after #. Indent the further lines of a value.',
  },
  'ini-duplicate': {
    severity: 'error',
    meaning: 'An INI file has the same section twice, or the same key twice in a section.',
    remedy: 'Keep one of the two.',
  },
  'ini-too-large': {
    severity: 'error',
    meaning: 'An INI file has more sections or keys than the limit.',
    remedy: 'Check that the path names the right file, or give each component a file of its own.',
  },
  'ini-reference': {
    severity: 'error',
    meaning: 'A ${...} reference is malformed, names no key, leads back to itself, or nests or grows past the limit.',
    remedy: 'Write ${Section:key} or ${key} for a key that exists, and $$ for a dollar sign.',
  },
  'ini-missing-section': {
    severity: 'error',
    acknowledgeable: true,
    meaning: "A component's file has no section for that component, or none for its use_case.",
    remedy: "Name the component's own file, or add the section. Acknowledge this if the component reads none.",
  },
  'ini-key-case': {
    severity: 'error',
    meaning: 'A key is in the wrong letter case, so Multimno would not find it.',
    remedy: 'Write it in lower case.',
  },
  'ini-value': {
    severity: 'error',
    meaning: 'A switch is neither true nor false, or a log level or use_case is not one that exists.',
    remedy: 'Give one of the values that the message names.',
  },
  'ini-date': {
    severity: 'error',
    meaning:
      "A component's date does not exist, could be read two ways, is not in the form that it reads, or ends before it starts.",
    remedy: "Correct the date, or give a 'studyPeriod'.",
  },
  'ini-date-unused': {
    severity: 'warning',
    meaning: "A component's date is faulty. The study period takes its place, so this run is not affected.",
    remedy: 'Correct the date.',
  },
  'ini-time-zone': {
    severity: 'error',
    meaning: 'local_timezone is not a known time zone.',
    remedy: 'Use a name from the IANA time zone database, such as Europe/Madrid.',
  },
  'country-mismatch': {
    severity: 'warning',
    meaning: 'A component has a local_mcc of its own that differs from that of [General].',
    remedy: 'Give both the same code. settings: { DEFAULT: { local_mcc: 214 } } sets it everywhere.',
  },
  'unknown-setting': {
    severity: 'warning',
    meaning: "'settings' has a key that no INI file of the pipeline has, which is likely a typing mistake.",
    remedy: 'Correct it, or acknowledge this if the key is meant to be new.',
  },
  'setting-text': {
    severity: 'error',
    meaning: "A section, key or value in 'settings' holds characters that an INI file cannot.",
    remedy: 'Remove control characters, and from a name also brackets, =, : and #.',
  },
  'setting-is-code': {
    severity: 'error',
    meaning: "Multimno passes this key to Python's eval, and the text in 'settings' is more than plain data.",
    remedy: "Write only numbers, quoted text, True, False, None, lists, tuples and dictionaries: ['nuts'].",
  },
  'unknown-input': {
    severity: 'error',
    meaning: "'inputs' names a key that no [Paths] section has.",
    remedy: 'Use a key of [Paths] or [Paths.*], such as event_data_bronze.',
  },
  'writes-to-input': {
    severity: 'error',
    meaning: "A component writes to a location in 'inputs', which is read-only.",
    remedy: "Name in 'inputs' only data that the pipeline reads, or take the component out.",
  },
  'local-data-path': {
    severity: 'error',
    acknowledgeable: true,
    meaning:
      "A component's data path is on the node's own disk, which other nodes cannot see and which is lost with it.",
    remedy: "Start the path with ${Paths:home_dir}, or name its bucket in 'inputs'.",
  },
  'path-outside-home': {
    severity: 'warning',
    meaning:
      "A key of [Paths] is neither under the home folder nor one of 'inputs', so nodes may not reach it or keep it.",
    remedy: "Start the path with ${Paths:home_dir}, name it in 'inputs', or grant access to it yourself.",
  },
  'component-needs-internet': {
    severity: 'error',
    meaning: 'A component downloads its data, which an air-gapped cluster cannot do.',
    remedy: "Run it on a connected computer, and bring its output in through 'inputData' or 'inputs'.",
  },
  'erases-results': {
    severity: 'warning',
    meaning: 'A component deletes its whole output before it writes, with the results of all other periods.',
    remedy: 'To keep earlier periods, add settings: { DEFAULT: { clear_destination_directory: false } }.',
  },
  'schedule-erases-results': {
    severity: 'error',
    acknowledgeable: true,
    meaning: 'Each launch of a scheduled run would delete the results of all earlier periods.',
    remedy:
      'Add settings: { DEFAULT: { clear_destination_directory: false } }, or acknowledge this to keep the latest period alone.',
  },
  'erases-earlier-step': {
    severity: 'warning',
    meaning: 'A component deletes what an earlier entry of the same pipeline has just written.',
    remedy: 'Set clear_destination_directory = False in the later entry.',
  },
  'appends-results': {
    severity: 'warning',
    meaning:
      "A component that is not one of Multimno 1.0.0's adds to its output. The launcher leaves out the days that it has done, but does not know its tables.",
    remedy: 'To redo a period, delete its rows and launch with --force --half-written keep. Then acknowledge this.',
  },
  'repeated-step': {
    severity: 'warning',
    meaning: 'An entry repeats an earlier one, with the same settings, output and days.',
    remedy: 'Remove the later entry.',
  },
  'seasons-doubled': {
    severity: 'error',
    meaning: "With longTermMonths, spans overlap, and so would write a season's long-term scores more than once.",
    remedy:
      "Keep only 'all' in period_combinations, and make seasons in a deployment with fixed dates and no longTermMonths.",
  },
  'results-clash': {
    severity: 'error',
    meaning:
      'Two exports write the same zoning, level and label with different settings, so a row would have two values.',
    remedy: 'Give them the same settings, or levels and labels that do not overlap, or another output folder.',
  },
  'period-not-written': {
    severity: 'warning',
    meaning:
      'A component asks for a period that the ones before it do not write. Unless an earlier run wrote it, the component waits for it.',
    remedy: "Give a 'studyPeriod', which sets all the dates to match, or correct these dates.",
  },
  'period-erased': {
    severity: 'error',
    meaning:
      'A component stops without days that the ones before it do not write, and which they delete if an earlier run did.',
    remedy: "Give a 'studyPeriod', which widens the earlier components as needed, or widen their dates yourself.",
  },
  'migration-periods': {
    severity: 'warning',
    meaning: 'Migration compares two periods, and the pipeline writes the usual environments of neither.',
    remedy: 'Set the months that it compares to periods whose usual environments this run and an earlier one write.',
  },
});

export function finding(id: keyof typeof multimnoRules.all, details: FindingDetails): Finding {
  return multimnoRules.finding(id, details);
}
