type tree = Leaf | Node of tree * int * tree

let rec make i depth =
  if depth = 0 then Node (Leaf, i, Leaf)
  else
    let left = make (2 * i) (depth - 1) in
    Node (left, i, make ((2 * i) + 1) (depth - 1))

let rec check = function Leaf -> 0 | Node (left, i, right) -> check left + i + check right

let rec repeat times depth total =
  if times = 0 then total else repeat (times - 1) depth (total + check (make times depth))

let rec depths depth most total =
  if depth > most then total
  else depths (depth + 4) most (repeat (1 lsl (most - depth + 4)) depth total)

let () =
  let n = int_of_string Sys.argv.(1) in
  let stretch = check (make 1 (n + 1)) in
  let kept = make 1 n in
  let churn = depths 4 n 0 in
  Printf.printf "%d\n" (stretch + churn + check kept)
