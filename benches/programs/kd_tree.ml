(* Builds a k-d tree of n random points in space, finds the nearest to each of 2n others, and then
   counts the points in n balls. *)

type point = { x : int; y : int; z : int }
type axis = X_axis | Y_axis | Z_axis
type tree = Leaf | Split of axis * tree * point * tree

let next seed = seed * 48271 mod 2147483647
let place seed = { x = seed mod 10007; y = seed / 10007 mod 10007; z = next seed mod 10007 }

let rec scatter count seed points =
  if count = 0 then points else scatter (count - 1) (next (next seed)) (place seed :: points)

let along axis p = match axis with X_axis -> p.x | Y_axis -> p.y | Z_axis -> p.z
let turn = function X_axis -> Y_axis | Y_axis -> Z_axis | Z_axis -> X_axis
let gap a b = (a - b) * (a - b)
let distance p q = gap p.x q.x + gap p.y q.y + gap p.z q.z

let rec partition test points yes no =
  match points with
  | [] -> (yes, no)
  | p :: rest -> if test p then partition test rest (p :: yes) no else partition test rest yes (p :: no)

let rec build axis = function
  | [] -> Leaf
  | pivot :: rest ->
    let plane = along axis pivot in
    let below, above = partition (fun p -> along axis p < plane) rest [] [] in
    Split (axis, build (turn axis) below, pivot, build (turn axis) above)

(* [best] is a point and the square of its distance. *)
let rec nearest target tree best =
  match tree with
  | Leaf -> best
  | Split (axis, below, point, above) ->
    let d = distance target point in
    let here = along axis target and plane = along axis point in
    let near, far = if here < plane then (below, above) else (above, below) in
    let found = nearest target near (if d < snd best then (point, d) else best) in
    if gap here plane < snd found then nearest target far found else found

(* [reach] is the square of the radius. *)
let rec within centre reach = function
  | Leaf -> 0
  | Split (axis, below, point, above) ->
    let here = along axis centre and plane = along axis point in
    if gap here plane > reach then within centre reach (if here < plane then below else above)
    else
      let own = if distance centre point <= reach then 1 else 0 in
      own + within centre reach below + within centre reach above

let rec survey ask count seed total =
  if count = 0 then total else survey ask (count - 1) (next (next seed)) (total + ask (place seed))

let () =
  let n = int_of_string Sys.argv.(1) in
  let tree = build X_axis (scatter n 1 []) in
  let closest target =
    let point, d = nearest target tree (target, 1000000000) in
    point.x + d
  in
  let sum = survey closest (2 * n) 2 0 in
  Printf.printf "%d\n" (survey (fun centre -> within centre 50000 tree) n 3 sum)
