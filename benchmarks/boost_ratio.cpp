// Times Boost's maximum_cycle_ratio on a graph from standard input.
// Input, as int64: events, arcs, then the source, target, time and periods columns.
// Output: the ratio, and the seconds that the solve alone took.
#include <boost/graph/compressed_sparse_row_graph.hpp>
#include <boost/graph/howard_cycle_ratio.hpp>
#include <chrono>
#include <cstdint>
#include <cstdio>
#include <vector>

struct Arc {
  double time, periods;
};
using Graph = boost::compressed_sparse_row_graph<boost::directedS, boost::no_property, Arc>;

static std::vector<int64_t> column(size_t length) {
  std::vector<int64_t> values(length);
  if (fread(values.data(), sizeof(int64_t), length, stdin) != length) std::exit(2);
  return values;
}

int main() {
  auto size = column(2);
  auto source = column(size[1]), target = column(size[1]), time = column(size[1]), periods = column(size[1]);
  std::vector<std::pair<size_t, size_t>> ends;
  std::vector<Arc> arcs;
  for (int64_t i = 0; i < size[1]; ++i) {
    ends.emplace_back(source[i], target[i]);
    arcs.push_back({double(time[i]), double(periods[i])});
  }
  Graph graph(boost::edges_are_unsorted_multi_pass, ends.begin(), ends.end(), arcs.begin(), size[0]);

  auto start = std::chrono::steady_clock::now();
  double ratio = boost::maximum_cycle_ratio(graph, get(boost::vertex_index, graph), get(&Arc::time, graph),
                                            get(&Arc::periods, graph));
  std::chrono::duration<double> took = std::chrono::steady_clock::now() - start;
  printf("%.9f %.9f\n", ratio, took.count());
}
