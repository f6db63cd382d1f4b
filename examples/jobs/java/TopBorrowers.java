import org.apache.spark.sql.SparkSession;

public final class TopBorrowers {
  public static void main(String[] args) {
    SparkSession spark = SparkSession.builder().getOrCreate();
    spark.read().option("header", true).option("inferSchema", true).csv(args[0]).createOrReplaceTempView("loans");
    spark
        .sql("select borrower, sum(disbursed) as total_disbursed from loans"
            + " group by borrower order by total_disbursed desc, borrower")
        .limit(Integer.parseInt(args[2]))
        .write().mode("overwrite").parquet(args[1]);
    spark.stop();
  }
}
