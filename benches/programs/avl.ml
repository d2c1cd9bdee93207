(* Fills an AVL tree with n random keys, then mixes n deletions, insertions and look-ups. *)

type tree = Leaf | Node of tree * int * int * tree * int

let height = function Leaf -> 0 | Node (_, _, _, _, h) -> h
let node l k v r = Node (l, k, v, r, Int.max (height l) (height r) + 1)

let rotate_left l k v r =
  match r with Node (rl, rk, rv, rr, _) -> node (node l k v rl) rk rv rr | Leaf -> node l k v r

let rotate_right l k v r =
  match l with Node (ll, lk, lv, lr, _) -> node ll lk lv (node lr k v r) | Leaf -> node l k v r

let lean_left = function
  | Node (l, k, v, r, _) when height r > height l -> rotate_left l k v r
  | tree -> tree

let lean_right = function
  | Node (l, k, v, r, _) when height l > height r -> rotate_right l k v r
  | tree -> tree

let balance l k v r =
  if height l > height r + 1 then rotate_right (lean_left l) k v r
  else if height r > height l + 1 then rotate_left l k v (lean_right r)
  else node l k v r

let rec insert key value = function
  | Leaf -> node Leaf key value Leaf
  | Node (l, k, v, r, _) ->
    if key < k then balance (insert key value l) k v r
    else if key > k then balance l k v (insert key value r)
    else node l key value r

let rec take_min l k v r =
  match l with
  | Leaf -> (k, v, r)
  | Node (ll, lk, lv, lr, _) ->
    let key, value, rest = take_min ll lk lv lr in
    (key, value, balance rest k v r)

let glue l = function
  | Leaf -> l
  | Node (rl, rk, rv, rr, _) ->
    let key, value, rest = take_min rl rk rv rr in
    balance l key value rest

let rec delete key = function
  | Leaf -> Leaf
  | Node (l, k, v, r, _) ->
    if key < k then balance (delete key l) k v r
    else if key > k then balance l k v (delete key r)
    else glue l r

let rec find key = function
  | Leaf -> None
  | Node (l, k, v, r, _) -> if key < k then find key l else if key > k then find key r else Some v

let rec sum = function Leaf -> 0 | Node (l, _, v, r, _) -> sum l + v + sum r
let next seed = seed * 48271 mod 2147483647

let rec fill count range seed tree =
  if count = 0 then tree
  else fill (count - 1) range (next seed) (insert (seed mod range) count tree)

let rec churn count range seed tree total =
  if count = 0 then total + sum tree + height tree
  else
    let key = seed mod range in
    match count mod 3 with
    | 0 -> churn (count - 1) range (next seed) (delete key tree) total
    | 1 -> churn (count - 1) range (next seed) (insert key count tree) total
    | _ ->
      let found = match find key tree with None -> 0 | Some value -> value in
      churn (count - 1) range (next seed) tree (total + found)

let () =
  let n = int_of_string Sys.argv.(1) in
  Printf.printf "%d\n" (churn n (4 * n) 7 (fill n (4 * n) 1 Leaf) 0)
