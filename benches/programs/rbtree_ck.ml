type color = Red | Black
type tree = Leaf | Node of color * tree * int * bool * tree

let balance_left l k v r =
  match l with
  | Node (Red, Node (Red, a, xk, xv, b), yk, yv, c) | Node (Red, a, xk, xv, Node (Red, b, yk, yv, c)) ->
    Node (Red, Node (Black, a, xk, xv, b), yk, yv, Node (Black, c, k, v, r))
  | _ -> Node (Black, l, k, v, r)

let balance_right l k v r =
  match r with
  | Node (Red, Node (Red, b, yk, yv, c), zk, zv, d) | Node (Red, b, yk, yv, Node (Red, c, zk, zv, d)) ->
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
    if key < k then balance_left (ins l key value) k v r
    else if key > k then balance_right l k v (ins r key value)
    else Node (Black, l, key, value, r)

let insert t key value =
  match ins t key value with Node (_, l, k, v, r) -> Node (Black, l, k, v, r) | Leaf -> Leaf

let rec fold f t acc =
  match t with Leaf -> acc | Node (_, l, k, v, r) -> fold f r (f k v (fold f l acc))

let rec build n t kept =
  if n = 0 then t :: kept
  else
    let next = insert t n (n mod 10 = 0) in
    build (n - 1) next (if n mod 5 = 0 then next :: kept else kept)

let () =
  match build (int_of_string Sys.argv.(1)) Leaf [] with
  | [] -> ()
  | last :: kept ->
    let marked = fold (fun _ v count -> if v then count + 1 else count) last 0 in
    Printf.printf "%d\n" (marked + List.length kept)
