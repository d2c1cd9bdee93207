(* Sorts the edges of a random graph of n vertices, picks a minimum spanning forest with a persistent
   union-find, and then walks the tree that holds vertex 0. *)

type edge = { weight : int; source : int; target : int }

(* The root of a set has a rank, and any other vertex a parent. *)
type link = Root of int | Parent of int

(* A trie on the bits of the key, lowest first. *)
type 'a map = Empty | Branch of 'a map * 'a * 'a map

let next seed = seed * 48271 mod 2147483647

(* Each edge is a run of its own. It joins two vertices whose numbers are close. *)
let rec generate n count seed runs =
  if count = 0 then runs
  else
    let source = count mod n in
    let target = (source + 1 + seed / 100003 mod 500) mod n in
    generate n (count - 1) (next seed) ([ { weight = seed mod 100003; source; target } ] :: runs)

let rec reverse edges acc = match edges with [] -> acc | edge :: rest -> reverse rest (edge :: acc)

let rec merge a b acc =
  match (a, b) with
  | [], _ -> reverse acc b
  | _, [] -> reverse acc a
  | x :: xs, y :: ys -> if x.weight <= y.weight then merge xs b (x :: acc) else merge a ys (y :: acc)

let rec merge_pairs runs acc =
  match runs with
  | [] -> acc
  | [ a ] -> a :: acc
  | a :: b :: rest -> merge_pairs rest (merge a b [] :: acc)

let rec sort = function [] -> [] | [ run ] -> run | runs -> sort (merge_pairs runs [])

let rec get default key = function
  | Empty -> default
  | Branch (even, value, odd) ->
    if key = 0 then value else get default (key / 2) (if key mod 2 = 0 then even else odd)

let rec set key fresh = function
  | Empty -> set key fresh (Branch (Empty, Root 0, Empty))
  | Branch (even, link, odd) ->
    if key = 0 then Branch (even, fresh, odd)
    else if key mod 2 = 0 then Branch (set (key / 2) fresh even, link, odd)
    else Branch (even, link, set (key / 2) fresh odd)

(* The root and its rank. *)
let rec find vertex sets =
  match get (Root 0) vertex sets with Root rank -> (vertex, rank) | Parent parent -> find parent sets

let rec span edges sets forest =
  match edges with
  | [] -> forest
  | edge :: rest ->
    let a, p = find edge.source sets in
    let b, q = find edge.target sets in
    if a = b then span rest sets forest
    else
      let joined =
        if p < q then set a (Parent b) sets
        else if p > q then set b (Parent a) sets
        else set a (Root (p + 1)) (set b (Parent a) sets)
      in
      span rest joined (edge :: forest)

let rec attach key edge = function
  | Empty -> attach key edge (Branch (Empty, [], Empty))
  | Branch (even, edges, odd) ->
    if key = 0 then Branch (even, edge :: edges, odd)
    else if key mod 2 = 0 then Branch (attach (key / 2) edge even, edges, odd)
    else Branch (even, edges, attach (key / 2) edge odd)

let rec connect edges graph =
  match edges with
  | [] -> graph
  | edge :: rest -> connect rest (attach edge.source edge (attach edge.target edge graph))

(* Adds up the distances from the start to all the vertices beyond this one. *)
let rec walk graph parent vertex depth edges total =
  match edges with
  | [] -> total
  | { weight; source; target } :: rest ->
    let child = if source = vertex then target else source in
    let far = depth + weight in
    let sum =
      if child = parent then total else walk graph vertex child far (get [] child graph) (total + far)
    in
    walk graph parent vertex depth rest sum

let () =
  let n = int_of_string Sys.argv.(1) in
  let graph = connect (span (sort (generate n (4 * n) 1 [])) Empty []) Empty in
  Printf.printf "%d\n" (walk graph 0 0 0 (get [] 0 graph) 0)
