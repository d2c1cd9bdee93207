(* Pictures as functions from points to colours: composes a scene and samples n by n points. *)

let side = 4096
let half = 2048
let square a = a * a

(* A combinator returns a closure of two arguments, so that sampling calls it directly. *)
let closure (f : int -> int -> 'a) = Sys.opaque_identity f

let disc radius =
  let limit = square radius in
  fun x y -> square (x - half) + square (y - half) <= limit

let checks width = closure (fun x y -> (x / width + y / width) mod 2 = 0)
let without a b = closure (fun x y -> (not (b x y)) && a x y)
let plain colour = closure (fun _ _ -> colour)
let gradient x y = (x / 16, y / 16, (x + y) / 32)
let mask region inside outside = closure (fun x y -> if region x y then inside x y else outside x y)
let mix share a b = (a * share + b * (256 - share)) / 256

let blend share front back =
  closure (fun x y ->
    let r1, g1, b1 = front x y in
    let r2, g2, b2 = back x y in
    (mix share r1 r2, mix share g1 g2, mix share b1 b2))

let recolour f picture = closure (fun x y -> f (picture x y))
let cycle (r, g, b) = (g, b, 255 - r)
let turn picture = closure (fun x y -> picture y (side - 1 - x))
let shear picture = closure (fun x y -> picture ((x + y / 3) mod side) y)

let beside left right =
  closure (fun x y -> if x < half then left (2 * x) y else right (2 * (x - half)) y)

let above top bottom =
  closure (fun x y -> if y < half then top x (2 * y) else bottom x (2 * (y - half)))

let rec scene depth =
  if depth = 0 then mask (checks 300) gradient (plain (200, 40, 90))
  else
    let inner = scene (depth - 1) in
    let tiles = above (beside inner (turn inner)) (beside (recolour cycle inner) (shear inner)) in
    let ring = without (disc (1200 + 100 * depth)) (disc (150 * depth)) in
    mask ring (blend (60 + 20 * depth) tiles (turn inner)) tiles

let brightness (r, g, b) = 3 * r + 6 * g + b

let rec sum_below count f total =
  if count = 0 then total else sum_below (count - 1) f (total + f (count - 1))

let () =
  let n = int_of_string Sys.argv.(1) in
  let picture = scene 6 in
  let sample row column = brightness (picture (column * side / n) (row * side / n)) in
  Printf.printf "%d\n" (sum_below n (fun row -> sum_below n (sample row) 0) 0)
