(* Inserts descending keys into a red-black tree, and deletes an older one after every fourth, by
   Kahrs's method. Then counts the marked keys. *)

type color = Red | Black
type tree = Leaf | Node of color * tree * int * bool * tree

let paint color = function Leaf -> Leaf | Node (_, l, k, v, r) -> Node (color, l, k, v, r)
let is_black = function Node (Black, _, _, _, _) -> true | _ -> false

let balance l k v r =
  match (l, r) with
  | Node (Red, a, xk, xv, b), Node (Red, c, zk, zv, d) ->
    Node (Red, Node (Black, a, xk, xv, b), k, v, Node (Black, c, zk, zv, d))
  | Node (Red, Node (Red, a, xk, xv, b), yk, yv, c), _
  | Node (Red, a, xk, xv, Node (Red, b, yk, yv, c)), _ ->
    Node (Red, Node (Black, a, xk, xv, b), yk, yv, Node (Black, c, k, v, r))
  | _, Node (Red, Node (Red, b, yk, yv, c), zk, zv, d)
  | _, Node (Red, b, yk, yv, Node (Red, c, zk, zv, d)) ->
    Node (Red, Node (Black, l, k, v, b), yk, yv, Node (Black, c, zk, zv, d))
  | _ -> Node (Black, l, k, v, r)

let rec ins t key value =
  match t with
  | Leaf -> Node (Red, Leaf, key, value, Leaf)
  | Node (Red, l, k, v, r) ->
    if key < k then Node (Red, ins l key value, k, v, r)
    else if key > k then Node (Red, l, k, v, ins r key value)
    else Node (Red, l, key, value, r)
  | Node (Black, l, k, v, r) ->
    if key < k then balance (ins l key value) k v r
    else if key > k then balance l k v (ins r key value)
    else Node (Black, l, key, value, r)

(* Makes a node whose left side is one black node short. *)
let mend_left l k v r =
  match (l, r) with
  | Node (Red, _, _, _, _), _ -> Node (Red, paint Black l, k, v, r)
  | _, Node (Red, Node (Black, b, yk, yv, c), zk, zv, d) ->
    Node (Red, Node (Black, l, k, v, b), yk, yv, balance c zk zv (paint Red d))
  | _ -> balance l k v (paint Red r)

let mend_right l k v r =
  match (l, r) with
  | _, Node (Red, _, _, _, _) -> Node (Red, l, k, v, paint Black r)
  | Node (Red, a, xk, xv, Node (Black, b, yk, yv, c)), _ ->
    Node (Red, balance (paint Red a) xk xv b, yk, yv, Node (Black, c, k, v, r))
  | _ -> balance (paint Red l) k v r

(* Joins the two sides of a deleted node. *)
let rec join l r =
  match (l, r) with
  | Leaf, _ -> r
  | _, Leaf -> l
  | Node (Red, a, xk, xv, b), Node (Red, c, zk, zv, d) -> (
    match join b c with
    | Node (Red, p, yk, yv, q) ->
      Node (Red, Node (Red, a, xk, xv, p), yk, yv, Node (Red, q, zk, zv, d))
    | middle -> Node (Red, a, xk, xv, Node (Red, middle, zk, zv, d)))
  | Node (Black, a, xk, xv, b), Node (Black, c, zk, zv, d) -> (
    match join b c with
    | Node (Red, p, yk, yv, q) ->
      Node (Red, Node (Black, a, xk, xv, p), yk, yv, Node (Black, q, zk, zv, d))
    | middle -> mend_left a xk xv (Node (Black, middle, zk, zv, d)))
  | _, Node (Red, c, zk, zv, d) -> Node (Red, join l c, zk, zv, d)
  | Node (Red, a, xk, xv, b), _ -> Node (Red, a, xk, xv, join b r)

let rec del t key =
  match t with
  | Leaf -> Leaf
  | Node (_, l, k, v, r) ->
    if key < k then
      if is_black l then mend_left (del l key) k v r else Node (Red, del l key, k, v, r)
    else if key > k then
      if is_black r then mend_right l k v (del r key) else Node (Red, l, k, v, del r key)
    else join l r

let insert t key value = paint Black (ins t key value)
let delete t key = paint Black (del t key)

let rec fold f t acc =
  match t with Leaf -> acc | Node (_, l, k, v, r) -> fold f r (f k v (fold f l acc))

let rec build top n t =
  if n = 0 then t
  else
    let grown = insert t n (n mod 10 = 0) in
    build top (n - 1) (if n mod 4 = 0 then delete grown (n + (top - n) / 3) else grown)

let () =
  let n = int_of_string Sys.argv.(1) in
  Printf.printf "%d\n" (fold (fun _ v count -> if v then count + 1 else count) (build n n Leaf) 0)
