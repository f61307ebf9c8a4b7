# Reads meson's test log. Prints each program's own closing lines, and then the total of cases.
# A program that reports no cases, or dies without reporting a failure, counts as one case.

def lines: (.stdout // "") + "\n" + (.stderr // "") | split("\n")[];
def closing: lines | select(test("^\\[  (PASSED|FAILED|SKIPPED) +\\] \\d+ test|^\\d+ passed, "));
def sum(pattern): [closing | match(pattern).captures[].string // empty | tonumber] | add // 0;
def at_least_one_if(condition): if . == 0 and condition then 1 else . end;

def passed: .result as $result
  | sum("PASSED +\\] (\\d+)|(\\d+) passed") | at_least_one_if($result == "OK");
def failed: .result as $result
  | sum("FAILED +\\] (\\d+)|(\\d+) failed") | at_least_one_if($result | IN("OK", "SKIP") | not);

(.[] | "\(.name): \(closing)"),
"\(map(passed) | add) passed, \(map(failed) | add) failed"
