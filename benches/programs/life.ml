(* Runs Conway's Life for n generations from a random n by n soup, on an unbounded board that is a
   sorted list of its live cells. *)

type cell = { y : int; x : int }

(* Cells in order, each with the number of live ones around it, itself included. *)
type counts = End | Count of cell * int * counts
type order = Less | Equal | Greater

let next seed = seed * 48271 mod 2147483647

(* The soup starts far enough from the axes that nothing can reach them. *)
let rec soup n left seed cells =
  if left = 0 then cells
  else
    let at = left - 1 in
    let more =
      if seed mod 100 < 35 then { y = n + 1 + at / n; x = n + 1 + at mod n } :: cells else cells
    in
    soup n at (next seed) more

let order a b =
  if a.y < b.y then Less
  else if a.y > b.y then Greater
  else if a.x < b.x then Less
  else if a.x > b.x then Greater
  else Equal

let rec ones = function [] -> End | cell :: rest -> Count (cell, 1, ones rest)

let rec shift move = function
  | End -> End
  | Count (cell, count, rest) -> Count (move cell, count, shift move rest)

let rec add a b =
  match (a, b) with
  | End, _ -> b
  | _, End -> a
  | Count (p, i, ps), Count (q, j, qs) -> (
    match order p q with
    | Less -> Count (p, i, add ps b)
    | Equal -> Count (p, i + j, add ps qs)
    | Greater -> Count (q, j, add a qs))

let spread back forth counts =
  let most = add (shift back counts) counts in
  add most (shift forth counts)

let neighbours cells =
  let across =
    spread (fun c -> { c with x = c.x - 1 }) (fun c -> { c with x = c.x + 1 }) (ones cells)
  in
  spread (fun c -> { c with y = c.y - 1 }) (fun c -> { c with y = c.y + 1 }) across

let lives alive count = count = 3 || (alive && count = 4)

(* Every live cell is among the counts. *)
let rec select counts cells =
  match counts with
  | End -> []
  | Count (cell, count, rest) ->
    let alive, later =
      match cells with
      | [] -> (false, cells)
      | first :: others -> (
        match order cell first with Equal -> (true, others) | _ -> (false, cells))
    in
    if lives alive count then cell :: select rest later else select rest later

let rec fold step sum = function [] -> sum | cell :: rest -> fold step (step sum cell) rest
let mix sum { y; x } = (sum * 31 + y * 1009 + x) mod 1000000007

(* Adds up the populations, and then mixes in the last board. *)
let rec run generations cells total =
  if generations = 0 then fold mix total cells
  else
    let board = select (neighbours cells) cells in
    run (generations - 1) board (fold (fun sum _ -> sum + 1) total board)

let () =
  let n = int_of_string Sys.argv.(1) in
  Printf.printf "%d\n" (run n (soup n (n * n) 16807 []) n)
