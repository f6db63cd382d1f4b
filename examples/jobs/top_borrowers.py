import sys

from loan_queries import top_borrowers
from pyspark.sql import SparkSession

source, destination, count = sys.argv[1:]
spark = SparkSession.builder.getOrCreate()
spark.read.csv(source, header=True, inferSchema=True).createTempView("loans")
spark.sql(top_borrowers(int(count))).write.mode("overwrite").parquet(destination)
