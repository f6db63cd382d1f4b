import sys

from pyspark.sql import SparkSession

source, destination, status = sys.argv[1:]
loans = SparkSession.builder.getOrCreate().read.parquet(source)
loans.where(loans.status == status).write.mode("overwrite").parquet(destination)
