/** The Spark settings that name a Python interpreter. */
export const PYTHON_SETTINGS = [
  'spark.pyspark.python',
  'spark.pyspark.driver.python',
  'spark.executorEnv.PYSPARK_PYTHON',
  'spark.yarn.appMasterEnv.PYSPARK_PYTHON',
  'spark.yarn.appMasterEnv.PYSPARK_DRIVER_PYTHON',
];
