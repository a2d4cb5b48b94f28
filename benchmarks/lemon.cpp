// LEMON behind a C interface: from edge arrays to a mark on each chosen edge.
#include <cstdint>

#include <lemon/capacity_scaling.h>
#include <lemon/cost_scaling.h>
#include <lemon/matching.h>
#include <lemon/min_cost_arborescence.h>
#include <lemon/network_simplex.h>
#include <lemon/smart_graph.h>

namespace {

using Int = std::int64_t;

template <class Solver>
void match(Int n, Int m, const Int* tails, const Int* heads, const Int* costs, int sign, bool* chosen) {
  lemon::SmartGraph graph;
  graph.reserveNode(n);
  graph.reserveEdge(m);
  for (Int v = 0; v < n; ++v) graph.addNode();
  for (Int e = 0; e < m; ++e) graph.addEdge(graph.nodeFromId(tails[e]), graph.nodeFromId(heads[e]));
  lemon::SmartGraph::EdgeMap<Int> weight(graph);
  for (Int e = 0; e < m; ++e) weight[graph.edgeFromId(e)] = sign * costs[e];
  Solver solver(graph, weight);
  solver.run();
  for (Int e = 0; e < m; ++e) chosen[e] = solver.matching(graph.edgeFromId(e));
}

template <class Solver>
Int flow(Int n, Int m, const Int* tails, const Int* heads, const Int* costs, const Int* upper, const Int* supply) {
  lemon::SmartDigraph graph;
  graph.reserveNode(n);
  graph.reserveArc(m);
  for (Int v = 0; v < n; ++v) graph.addNode();
  for (Int e = 0; e < m; ++e) graph.addArc(graph.nodeFromId(tails[e]), graph.nodeFromId(heads[e]));
  lemon::SmartDigraph::ArcMap<Int> cost(graph), room(graph);
  lemon::SmartDigraph::NodeMap<Int> balance(graph);
  for (Int e = 0; e < m; ++e) cost[graph.arcFromId(e)] = costs[e], room[graph.arcFromId(e)] = upper[e];
  for (Int v = 0; v < n; ++v) balance[graph.nodeFromId(v)] = supply[v];
  Solver solver(graph);
  solver.costMap(cost).upperMap(room).supplyMap(balance).run();
  return solver.totalCost();
}

using Weights = lemon::SmartGraph::EdgeMap<Int>;

}  // namespace

extern "C" {

void arborescence(Int n, Int m, const Int* tails, const Int* heads, const Int* costs, bool* chosen) {
  lemon::SmartDigraph graph;
  graph.reserveNode(n);
  graph.reserveArc(m);
  for (Int v = 0; v < n; ++v) graph.addNode();
  for (Int e = 0; e < m; ++e) graph.addArc(graph.nodeFromId(tails[e]), graph.nodeFromId(heads[e]));
  lemon::SmartDigraph::ArcMap<Int> cost(graph);
  for (Int e = 0; e < m; ++e) cost[graph.arcFromId(e)] = costs[e];
  lemon::MinCostArborescence<lemon::SmartDigraph, decltype(cost)> solver(graph, cost);
  solver.run(graph.nodeFromId(0));
  for (Int e = 0; e < m; ++e) chosen[e] = solver.arborescence(graph.arcFromId(e));
}

Int simplex(Int n, Int m, const Int* tails, const Int* heads, const Int* costs, const Int* upper, const Int* supply) {
  return flow<lemon::NetworkSimplex<lemon::SmartDigraph, Int>>(n, m, tails, heads, costs, upper, supply);
}

Int cost_scaling(Int n, Int m, const Int* tails, const Int* heads, const Int* costs, const Int* upper, const Int* supply) {
  return flow<lemon::CostScaling<lemon::SmartDigraph, Int>>(n, m, tails, heads, costs, upper, supply);
}

Int capacity_scaling(Int n, Int m, const Int* tails, const Int* heads, const Int* costs, const Int* upper, const Int* supply) {
  return flow<lemon::CapacityScaling<lemon::SmartDigraph, Int>>(n, m, tails, heads, costs, upper, supply);
}

void maximum_matching(Int n, Int m, const Int* tails, const Int* heads, const Int* costs, bool* chosen) {
  match<lemon::MaxWeightedMatching<lemon::SmartGraph, Weights>>(n, m, tails, heads, costs, 1, chosen);
}

void minimum_perfect_matching(Int n, Int m, const Int* tails, const Int* heads, const Int* costs, bool* chosen) {
  match<lemon::MaxWeightedPerfectMatching<lemon::SmartGraph, Weights>>(n, m, tails, heads, costs, -1, chosen);
}
}
