(* Shortest paths in a random graph of n vertices, with a leftist heap and persistent maps. *)

type edges = No_edges | Edge of int * int * edges
type graph = No_vertices | Vertex of graph * int * edges * graph

(* A digital search tree: the key's bits, lowest first, choose the path. *)
type distances = No_entries | Entry of distances * int * int * distances

(* A rank, a distance, a vertex and two subheaps. *)
type heap = Empty | Heap of int * int * int * heap * heap

let rank = function Empty -> 0 | Heap (r, _, _, _, _) -> r

let join distance vertex a b =
  if rank a >= rank b then Heap (rank b + 1, distance, vertex, a, b)
  else Heap (rank a + 1, distance, vertex, b, a)

let rec merge a b =
  match (a, b) with
  | Empty, _ -> b
  | _, Empty -> a
  | Heap (_, da, va, la, ra), Heap (_, db, vb, lb, rb) ->
    if da <= db then join da va la (merge ra b) else join db vb lb (merge a rb)

let push distance vertex heap = merge (Heap (1, distance, vertex, Empty, Empty)) heap

let rec find vertex path = function
  | No_entries -> None
  | Entry (even, key, distance, odd) ->
    if key = vertex then Some distance
    else find vertex (path / 2) (if path mod 2 = 0 then even else odd)

let rec store vertex path fresh = function
  | No_entries -> Entry (No_entries, vertex, fresh, No_entries)
  | Entry (even, key, old, odd) ->
    if key = vertex then Entry (even, key, fresh, odd)
    else if path mod 2 = 0 then Entry (store vertex (path / 2) fresh even, key, old, odd)
    else Entry (even, key, old, store vertex (path / 2) fresh odd)

let beats distance vertex distances =
  match find vertex vertex distances with None -> true | Some best -> distance < best

let is_stale distance vertex distances =
  match find vertex vertex distances with None -> false | Some best -> best < distance

let rec total = function
  | No_entries -> 0
  | Entry (even, _, distance, odd) -> total even + distance + total odd

let rec neighbours vertex = function
  | No_vertices -> No_edges
  | Vertex (left, key, edges, right) ->
    if vertex < key then neighbours vertex left
    else if vertex > key then neighbours vertex right
    else edges

let rec relax base edges heap distances =
  match edges with
  | No_edges -> (heap, distances)
  | Edge (target, weight, rest) ->
    let distance = base + weight in
    if beats distance target distances then
      relax base rest (push distance target heap) (store target target distance distances)
    else relax base rest heap distances

let rec search graph heap distances =
  match heap with
  | Empty -> distances
  | Heap (_, distance, vertex, left, right) ->
    let rest = merge left right in
    if is_stale distance vertex distances then search graph rest distances
    else
      let heap, distances = relax distance (neighbours vertex graph) rest distances in
      search graph heap distances

let next seed = seed * 48271 mod 2147483647

let rec random_edges count size seed =
  if count = 0 then No_edges
  else Edge (seed mod size, 1 + next seed mod 100, random_edges (count - 1) size (next (next seed)))

let rec random_graph size low high =
  if low >= high then No_vertices
  else
    let middle = (low + high) / 2 in
    let edges = random_edges 4 size (next (next (middle + 1))) in
    Vertex (random_graph size low middle, middle, edges, random_graph size (middle + 1) high)

let () =
  let n = int_of_string Sys.argv.(1) in
  let distances = search (random_graph n 0 n) (push 0 0 Empty) (store 0 0 0 No_entries) in
  Printf.printf "%d\n" (total distances)
