// The shapes that CourseDrawing.cs and ReportPage.cs write. Metres, seconds and radians, in the drive's local frame.

/** @typedef {[number, number]} Point */
/** @typedef {{position: Point, yaw: number, steer: number}} Car The middle of the rear axle, and the front wheel angle. */
/** @typedef {{wheelbase: number, nose: number, rearOverhang: number, width: number}} Vehicle */
/** @typedef {{time: number, outline: Point[]}} ObstacleFrame Holds until the next frame; an empty outline means gone. */
/** @typedef {{time: number, planner: string, behaviour: string?, reason: string?}} State Holds until the next state. */
/** @typedef {{time: number, kind: string, text: string}} DriveEvent */
/** @typedef {{outline: Point[], height: number, velocity: Point}} SeenObstacle */
/** @typedef {SeenObstacle & {id: number, centre: Point, length: number, width: number, bottom: number, age: number?}} ObstacleNote */
/** @typedef {{time: number, until: number, kind: string, text: string, obstacle: ObstacleNote?}} Incident */

/**
 * @typedef {object} Seen What the stack saw. A frame holds until the next.
 * @property {number[][]} obstacles Each is its height, its velocity's x and y, and then its corners' x and y.
 * @property {{time: number, obstacles: number[], path: Point[], blamed: ObstacleNote?}[]} frames With indices into those.
 */

/**
 * @typedef {object} Shadow What the stack would have done while a person drove. The columns go with the series.
 * @property {number} scans
 * @property {number} hardBrakes
 * @property {number} swerves
 * @property {number[]} steer
 * @property {number[]} braking
 * @property {number[]} personBraking
 */

/**
 * @typedef {object} Course
 * @property {number} speedLimit
 * @property {{centre: Point[], left: Point[], right: Point[]}[]} roads The route, then its detours.
 * @property {Point[][]} areas
 * @property {Point[][]} keepOut
 * @property {Point[][]} mapped
 * @property {{position: Point, tolerance: number, yaw: number?}?} goal
 * @property {Point[][]} stops
 * @property {Point[][]} signals
 */

/**
 * @typedef {object} Series Columns of equal length, in time order but unevenly spaced; `states` holds changes only.
 * @property {number[]} time
 * @property {Point[]} position
 * @property {number[]} yaw
 * @property {number[]} speed
 * @property {number[]} steer
 * @property {(number | null)[]} targetSpeed
 * @property {(number | null)[]} error
 * @property {(number | null)[]} clearance
 * @property {State[]} states
 */

/**
 * @typedef {object} Summary
 * @property {string} vehicle
 * @property {string} planner
 * @property {number?} seed
 * @property {boolean} passed
 * @property {string} reason
 * @property {number} duration
 * @property {number} distance
 * @property {number} collisions
 * @property {{name: string, from: number, to: number, passed: boolean, waited: number, minClearance: number?}[]} missions
 * @property {number?} minClearance
 * @property {number?} rmsError
 * @property {number} restarts
 * @property {DriveEvent[]} events
 * @property {{p50: number, p99: number, max: number}} [latencyMs]
 */

/**
 * @typedef {object} Drive
 * @property {Point} origin Add it to a point to get the user's coordinates.
 * @property {Vehicle} vehicle
 * @property {Course} course
 * @property {Summary} summary
 * @property {Series} series
 * @property {ObstacleFrame[][]} obstacles
 * @property {number?} obstaclesUntil When the record of obstacles overflowed, if it did.
 * @property {Seen} seen
 * @property {Incident[]} incidents
 * @property {number} maxIncidents
 * @property {Shadow?} shadow
 */

// The shapes that DashboardPage.cs writes.

/** @typedef {{name: string, run: number, vehicle: Vehicle, course: Course, planners: string[], stages: Stage[]}} Task */
/** @typedef {{name: string, role: string, channel: string?}} Stage A row of the table of stages. */
/** @typedef {{position: Point, yaw: number, level: number[], raised: number[]}} Cloud Pairs of centimetres in the sensor's frame. */
/** @typedef {{name: string, roles: string[], active: string[], up: boolean, stages: {name: string, restarts: number, failing: string?}[]}} NodeStatus */

/**
 * @typedef {object} Status
 * @property {NodeStatus[]} nodes
 * @property {{name: string, rate: number, age: number?, state: string}[]} channels
 * @property {boolean} stopped
 * @property {string?} engagement
 * @property {string?} reason
 * @property {string?} behaviour
 * @property {string?} planner
 * @property {number?} speed
 * @property {number?} targetSpeed
 * @property {number?} lastLatencyMs
 */

/**
 * @typedef {object} Frame
 * @property {number} run Changes when the stack is started anew.
 * @property {number} time
 * @property {Status} status
 * @property {Car?} car
 * @property {Cloud?} cloud
 * @property {SeenObstacle[]} obstacles
 * @property {ObstacleNote?} blamed What the car is slowing or standing for.
 * @property {{line: Point[], weight: number?}[]} candidates
 * @property {Point[]} path
 * @property {DriveEvent[]} events
 */

export {};
